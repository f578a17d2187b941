package dev.hedgerow.core.queue;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.Purpose;

/** Draws how long a synthetic copy works. Worker processes and the simulator both use it, so their draws agree. */
@Internal
public final class ServiceTime {
    private ServiceTime() {}

    /** Returns one copy's own draw from the worker's distribution, times the size that all copies of its job share. */
    public static long drawNanos(Distribution service, JobRequest job, int copyNumber) {
        return Nanos.round(service.draw(job.key().draws(Purpose.SERVICE, copyNumber)) * job.size());
    }
}
