package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * What a file holds.
 *
 * @param values nanoseconds, or plain numbers
 * @param failed the requests that were left out because they failed
 * @param abandoned those left out because the client gave up first
 * @param correlation between each value and the next, where the file keeps their order
 * @param endpoints the most frequent first; empty if the file names none
 * @param notes what else the user should know, in sentences
 */
public record ParsedLog(
        FileLayout layout,
        SortedSamples values,
        long failed,
        long abandoned,
        OptionalDouble correlation,
        List<Endpoint> endpoints,
        Optional<RolloutTrial> trial,
        List<String> notes) {
    /** Requests that differ at most in their numbers and query. The name is a filter that picks them. */
    public record Endpoint(String name, long count, double mean) {}

    /** For a file that has counts of values, and nothing about single requests. */
    static ParsedLog ofHistogram(FileLayout layout, SortedSamples values, List<String> notes) {
        return new ParsedLog(layout, values, 0, 0, OptionalDouble.empty(), List.of(), Optional.empty(), notes);
    }

    ParsedLog with(RolloutTrial trial, List<String> moreNotes) {
        return new ParsedLog(
                layout,
                values,
                failed,
                abandoned,
                correlation,
                endpoints,
                Optional.of(trial),
                Stream.concat(notes.stream(), moreNotes.stream()).toList());
    }
}
