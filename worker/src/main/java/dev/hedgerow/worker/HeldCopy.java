package dev.hedgerow.worker;

import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.SyntheticTicket;
import dev.hedgerow.wire.Frame;

/** A copy in this worker's queue. Its answer is its own payload. */
final class HeldCopy extends SyntheticTicket<HeldCopy> {
    final DispatcherSession session;
    final long id;
    final Payload payload;
    boolean answered;

    HeldCopy(DispatcherSession session, Frame.Launch launch, Distribution service) {
        super(launch.level(), service.serviceNanos(launch.request(), launch.copyNumber()));
        this.session = session;
        id = launch.copyId();
        payload = launch.request().payload();
    }
}
