package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * The samples that were read from one file, and what else the file says about its requests.
 *
 * @param values the latencies in nanoseconds, or plain numbers if those were asked for
 * @param failed how many requests were left out because they failed
 * @param abandoned how many requests were left out because the client gave up first
 * @param correlation the correlation of each value with the next, if the file keeps their order
 * @param endpoints the endpoints that the file names, the most frequent first
 * @param trial what the file shows of replication, if it is Hedgerow's own access log
 * @param notes sentences that tell the user what else to know about the file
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
    /**
     * A group of requests that differ at most in the ids in their paths and in their queries. Its name works as a
     * filter that picks them.
     */
    public record Endpoint(String name, long count, double mean) {}

    /** Creates the result for a file that counts values and says nothing about single requests. */
    static ParsedLog ofHistogram(FileLayout layout, SortedSamples values, List<String> notes) {
        return new ParsedLog(layout, values, 0, 0, OptionalDouble.empty(), List.of(), Optional.empty(), notes);
    }

    ParsedLog withTrial(RolloutTrial trial, List<String> moreNotes) {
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
