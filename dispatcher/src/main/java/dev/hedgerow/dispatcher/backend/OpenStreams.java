package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.http.StreamFailure;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Looks after the streams of an HTTP/2 backend that may stay open for hours. It holds those that have given up their slots,
 * and ends the calls without a deadline when the backend stays frozen. Nothing else would end them: the kernel keeps a frozen
 * process's connections alive, and the dispatcher answers its clients' pings itself.
 *
 * <p>It also has the backend checked after streams that were reset unanswered. The scheduler notices silence by the answers
 * that it waits for, and hedges and short deadlines leave it none.
 *
 * <p>It counts ticks and not elapsed time, so a dispatcher that was itself frozen ends nothing.
 */
final class OpenStreams {
    /** How long a backend may show no sign of life after a request before it is checked. */
    private static final long UNANSWERED_TICKS = 2 * Nanos.PER_SECOND / BackendTransport.TICK_NANOS;
    /** How long a backend with open streams may show no sign of life before it is checked. */
    private static final long CHECK_TICKS = 10 * Nanos.PER_SECOND / BackendTransport.TICK_NANOS;
    /** How long it may show none, and leave its checks unanswered, before it is taken for dead. */
    private static final long DEAD_TICKS = 3 * CHECK_TICKS;

    private static final StreamFailure FROZEN =
            new StreamFailure(StreamFailure.Cause.ERROR, "it has shown no sign of life for 30 s", false);

    private final Scheduler scheduler;
    private final int number;
    private final LocalQueue<BackendCall> queue;
    private final Set<BackendCall> withoutSlots = new LinkedHashSet<>();

    /** The ticks since the last sign of life, while there have been open streams. */
    private long quietTicks;
    /** The ticks since the first request after the last sign of life, or -1 if there has been none. */
    private long unansweredTicks = -1;

    OpenStreams(Scheduler scheduler, int number, LocalQueue<BackendCall> queue) {
        this.scheduler = scheduler;
        this.number = number;
        this.queue = queue;
    }

    void setWithoutSlot(BackendCall call, boolean isWithoutSlot) {
        if (isWithoutSlot) {
            withoutSlots.add(call);
        } else {
            withoutSlots.remove(call);
        }
    }

    boolean anyWithoutSlot() {
        return !withoutSlots.isEmpty();
    }

    void requestSent() {
        unansweredTicks = Math.max(0, unansweredTicks);
    }

    /** Notes that the backend has sent part of a response, or has greeted a new connection. */
    void backendAlive() {
        quietTicks = 0;
        unansweredTicks = -1;
    }

    /** Whether anything is being counted, apart from the calls that have slots. */
    boolean needsTicks() {
        return !withoutSlots.isEmpty() || (unansweredTicks >= 0 && unansweredTicks < UNANSWERED_TICKS);
    }

    void tick() {
        if (unansweredTicks >= 0 && ++unansweredTicks == UNANSWERED_TICKS) {
            scheduler.healthEvents().probeNow(number);
        }
        if (queue.running() == 0 && withoutSlots.isEmpty()) {
            quietTicks = 0;
        } else if (++quietTicks % CHECK_TICKS == 0) {
            scheduler.healthEvents().probeNow(number);
            if (quietTicks >= DEAD_TICKS && scheduler.fleet().worker(number).isSilent()) {
                List<BackendCall> calls = queue.copies();
                calls.addAll(withoutSlots);
                calls.forEach(call -> call.breakIfUntimed(FROZEN));
            }
        }
    }
}
