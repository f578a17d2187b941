package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.HttpStreamClient;
import dev.hedgerow.wire.Loop;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The one timer of a backend's calls and idle connections. It ticks while the backend has work. Otherwise it sleeps until
 * the next idle connection expires, so that a backend which is not used costs no CPU.
 */
final class BackendTicker {
    /**
     * Counts the shortages that any backend's connections have met. Descriptors belong to the process, so each backend
     * gives up its idle connections when this has changed.
     */
    private static final AtomicLong SHORTAGES = new AtomicLong();
    /** The tickers, on any loop, that a shortage must wake. */
    private static final Set<BackendTicker> ASLEEP_WITH_CONNECTIONS = ConcurrentHashMap.newKeySet();

    private final Loop loop;
    private final HttpStreamClient client;
    private final BooleanSupplier tickCalls;

    private long shortagesSeen = SHORTAGES.get();
    private boolean ticking;
    private @Nullable Future<?> alarm;

    /** Makes a ticker that is asleep. {@code tickCalls} runs at each tick, and returns whether it needs another. */
    BackendTicker(Loop loop, HttpStreamClient client, BooleanSupplier tickCalls) {
        this.loop = loop;
        this.client = client;
        this.tickCalls = tickCalls;
    }

    /** Has every backend of this process close its idle connections. */
    static void noteShortage() {
        SHORTAGES.incrementAndGet();
        for (BackendTicker ticker : List.copyOf(ASLEEP_WITH_CONNECTIONS)) {
            if (ASLEEP_WITH_CONNECTIONS.remove(ticker)) {
                ticker.loop.executeUnlessClosed(ticker::wake);
            }
        }
    }

    /** Starts the ticks, unless they are running. It must be called before the client is used. */
    void wake() {
        if (!ticking) {
            ticking = true;
            cancelAlarm();
            loop.later(this::tick, BackendTransport.TICK_NANOS);
        }
    }

    /** Lets go of a sleeping ticker. One that is ticking stops when it finds its client closed. */
    void cancelAlarm() {
        ASLEEP_WITH_CONNECTIONS.remove(this);
        if (alarm != null) {
            alarm.cancel(false);
            alarm = null;
        }
    }

    private void tick() {
        if (client.isClosed()) {
            return;
        }
        boolean hasWork = tickCalls.getAsBoolean();
        long shortages = SHORTAGES.get();
        if (shortages != shortagesSeen) {
            client.closeIdleSince(loop.nowNanos() - BackendTransport.TICK_NANOS);
        }
        shortagesSeen = shortages;
        client.closeExpired();
        long waitNanos = hasWork ? 0 : client.nanosUntilExpiry();
        if (waitNanos <= BackendTransport.TICK_NANOS) {
            loop.later(this::tick, BackendTransport.TICK_NANOS);
        } else {
            sleep(waitNanos);
        }
    }

    private void sleep(long nanos) {
        ticking = false;
        if (client.connectionCount() > 0) {
            ASLEEP_WITH_CONNECTIONS.add(this);
        }
        if (nanos != Nanos.NEVER) {
            alarm = loop.schedule(this::wake, nanos - BackendTransport.TICK_NANOS);
        }
    }
}
