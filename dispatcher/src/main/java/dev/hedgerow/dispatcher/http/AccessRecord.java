package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * One retired job, as the access log keeps it. Immutable, so it can leave the loop.
 *
 * @param route empty if none matched
 * @param status what the client got, or 0 if it left before that
 */
public record AccessRecord(
        Instant arrival,
        String method,
        String path,
        String route,
        int status,
        Status outcome,
        boolean control,
        long latencyNanos,
        List<Attempt> copies) {
    /** So that the records that wait for the disk take a bounded amount of memory. */
    private static final int MAX_CHARS = 512;

    /**
     * One copy.
     *
     * @param launchNanos from the job's arrival
     * @param durationNanos from taking its slot until its headers came, or else until it gave the slot up
     * @param status 0 if no headers came
     */
    public record Attempt(
            int number,
            String backend,
            long launchNanos,
            long waitNanos,
            long durationNanos,
            int status,
            Copy.Fate fate) {}

    public static AccessRecord of(Job job, Request request, String route, int status, boolean backends, long nowNanos) {
        List<Attempt> copies = new ArrayList<>(job.launchedCopies());
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
            Call call = backends ? copy.attachment(Call.class) : null;
            int copyStatus = call == null ? 0 : call.status();
            copies.add(new Attempt(
                    copy.number(),
                    call == null
                            ? "worker " + copy.worker().number()
                            : call.backend().origin(),
                    copy.launchNanos() - job.arrivalNanos(),
                    copy.release().waitNanos(),
                    call == null || copyStatus == 0 ? copy.release().heldNanos() : call.headNanos(),
                    copyStatus,
                    copy.fate()));
        }
        return new AccessRecord(
                Instant.now().minusNanos(nowNanos - job.arrivalNanos()),
                cut(request.method().name()),
                cut(request.path()),
                route,
                status,
                job.status(),
                job.isControl(),
                job.settledNanos() - job.arrivalNanos(),
                copies);
    }

    private static String cut(String text) {
        return text.substring(0, Math.min(text.length(), MAX_CHARS));
    }
}
