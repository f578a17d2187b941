package dev.hedgerow.lab.report;

import dev.hedgerow.lab.result.RunPeriod;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Load generators that belong to one test, so that their results may be summed. */
record GeneratorGroup(List<Member> members) {
    /** The most that is allowed for generators that were started one after another, and for clocks that differ. */
    private static final Duration MAX_SLACK = Duration.ofSeconds(2);
    /** The share of the whole time in which all generators must have run for their rates to be added. */
    private static final double MIN_SHARE_TOGETHER = 0.8;

    /** A generator's result, and when it ran. An earlier version recorded no period for a saturated run. */
    record Member(SavedResult result, Optional<RunPeriod> period) {
        /** Whether the two shared at least half of the shorter run. It is false if either period is unknown. */
        boolean overlaps(Member other) {
            if (period.isEmpty() || other.period.isEmpty()) {
                return false;
            }
            Duration twiceShared =
                    period.get().intersection(other.period.get()).length().multipliedBy(2);
            return twiceShared.compareTo(period.get().length()) >= 0
                    || twiceShared.compareTo(other.period.get().length()) >= 0;
        }
    }

    /** Divides generators into groups, which keep the order in which their first members were given. */
    static List<GeneratorGroup> of(List<SavedResult> generators, RunCombination combination) {
        List<Member> all = generators.stream()
                .map(result -> new Member(result, result.period()))
                .toList();
        List<Member> timed =
                all.stream().filter(member -> member.period.isPresent()).toList();
        // Runs of unknown time are summed, as earlier versions did, unless the others show that there were several
        // tests.
        boolean isOneTest = combination == RunCombination.SUM
                || (combination == RunCombination.BY_TIME && byOverlap(timed).size() <= 1);
        if (isOneTest && !all.isEmpty()) {
            return List.of(new GeneratorGroup(all));
        }
        return combination == RunCombination.BY_TIME
                ? byOverlap(all)
                : all.stream()
                        .map(member -> new GeneratorGroup(List.of(member)))
                        .toList();
    }

    private static List<GeneratorGroup> byOverlap(List<Member> members) {
        List<GeneratorGroup> groups = new ArrayList<>();
        for (Member member : members) {
            groups.stream()
                    .filter(group -> group.members.stream().allMatch(member::overlaps))
                    .findFirst()
                    .ifPresentOrElse(
                            group -> group.members.add(member),
                            () -> groups.add(new GeneratorGroup(new ArrayList<>(List.of(member)))));
        }
        return groups;
    }

    List<SavedResult> results() {
        return members.stream().map(Member::result).toList();
    }

    /** Returns the results that do not say when they ran. */
    List<SavedResult> untimed() {
        return members.stream()
                .filter(member -> member.period.isEmpty())
                .map(Member::result)
                .toList();
    }

    /** Whether all whose times are known ran together for nearly the whole time, so that their rates add up. */
    boolean ranTogetherThroughout() {
        List<RunPeriod> periods =
                members.stream().flatMap(member -> member.period.stream()).toList();
        if (periods.size() < 2) {
            return true;
        }
        long sharedMillis = periods.stream()
                .reduce(RunPeriod::intersection)
                .orElseThrow()
                .length()
                .toMillis();
        long wholeMillis =
                periods.stream().reduce(RunPeriod::span).orElseThrow().length().toMillis();
        long slackMillis = Math.min(sharedMillis, MAX_SLACK.toMillis());
        return (double) (sharedMillis + slackMillis) >= MIN_SHARE_TOGETHER * (double) wholeMillis;
    }
}
