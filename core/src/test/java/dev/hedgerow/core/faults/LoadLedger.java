package dev.hedgerow.core.faults;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.BitSet;

/**
 * Counts the requests that backends process for one dispatcher, and holds them to the promise of docs/reference/faults.md. Its
 * figures are those of the docs, and not the scheduler's constants.
 */
final class LoadLedger {
    private static final int RESERVE_RETRIES = 10;
    private static final long NANOS_PER_RESERVE_RETRY = 5 * Nanos.PER_SECOND;

    private final EventQueue time;
    private final InvariantChecker checker;
    private final boolean launchesExtraCopies;
    /** The backends that have answered with an error or broken a connection, by number. */
    private final BitSet erringBackends = new BitSet();

    // A reload may change these, and the promise is for the largest value that each has had.
    private double budget;
    private double retryBudget;
    private int slots;

    private double leastRetryBudget = SchedulerSettings.NO_BUDGET;
    private int jobs;
    private int neededCopies;
    private int errors;
    /** The requests that a backend has processed, less those that the promise leaves out. */
    private int countedRequests;

    /** One sending of a copy to a backend. A copy that is preempted or resent makes several. */
    final class Request {
        private boolean processed;
        private boolean exempt;

        /** Records that the server has read the request, whatever it then does. */
        void processed() {
            processed = true;
            countedRequests += exempt ? 0 : 1;
            checker.require(countedRequests <= mostRequests(), "backends got more requests than the budgets allow");
        }

        /** Leaves the request out of the count, because the dispatcher has reason to think that no answer will come. */
        void exempt() {
            countedRequests -= processed && !exempt ? 1 : 0;
            exempt = true;
        }
    }

    LoadLedger(EventQueue time, SchedulerSettings settings, InvariantChecker checker) {
        this.time = time;
        this.checker = checker;
        launchesExtraCopies = !(settings.policy() instanceof NoRepPolicy);
        budgetsChanged(settings.budget(), settings.retryBudget());
    }

    void budgetsChanged(double newBudget, double newRetryBudget) {
        budget = launchesExtraCopies ? Math.max(budget, newBudget) : 0;
        retryBudget = Math.max(retryBudget, newRetryBudget);
        leastRetryBudget = Math.min(leastRetryBudget, newRetryBudget);
    }

    void slotsChanged(int count) {
        slots = Math.max(slots, count);
    }

    /** Records that a job which needs so many answers has been given its first copy. */
    void jobLaunched(int need) {
        jobs++;
        neededCopies += need;
    }

    Request newRequest() {
        return new Request();
    }

    void backendErred(int number) {
        errors++;
        erringBackends.set(number);
    }

    /** Whether the retry budget may be empty. The errors of a single backend must never empty it. */
    boolean mayDenyRetries() {
        return leastRetryBudget == 0 || (errors > RESERVE_RETRIES && erringBackends.cardinality() > 1);
    }

    private double mostRequests() {
        int borrowed = FaultPlan.WORKERS / 2 * slots;
        long reserve = retryBudget == 0 ? 0 : RESERVE_RETRIES + time.nowNanos() / NANOS_PER_RESERVE_RETRY + borrowed;
        return neededCopies + (budget + retryBudget) * jobs + reserve + 1e-6;
    }
}
