package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds out whether a backend is up. With a health path it asks every second. Without one it only connects, unless the
 * backend owes answers and has sent nothing for a while: then any response to {@code OPTIONS *} shows that it lives.
 *
 * <p>It counts ticks, not time, so a dispatcher that was itself frozen blames nobody.
 */
final class HealthCheck {
    private static final int INTERVAL_TICKS = 10;
    private static final int PATIENCE_TICKS = 20;
    private static final int LONGEST_RETRY_TICKS = 5;

    interface Verdicts {
        void up();

        void down(String reason);

        void silent(String reason);
    }

    private final BackendTarget target;
    private final Loop loop;
    private final Pool pool;
    private final Verdicts verdicts;
    private final @Nullable String path;
    private @Nullable Probe probe;
    /** Of the probe under way, or else until the next. */
    private int ticksLeft;

    private int failures;
    private boolean wasSilent;
    private long messages;
    private int quietTicks;
    private long roundTripNanos;

    HealthCheck(BackendTarget target, Loop loop, Pool pool, Verdicts verdicts) {
        this.target = target;
        this.loop = loop;
        this.pool = pool;
        this.verdicts = verdicts;
        path = target.settings().health();
    }

    long roundTripNanos() {
        return roundTripNanos;
    }

    void ask() {
        ticksLeft = PATIENCE_TICKS;
        probe = new Probe();
        pool.dial(probe);
    }

    /** A request found the backend unreachable. */
    void refused(String reason) {
        if (probe == null && failures == 0) {
            retryLater();
        }
        verdicts.down(reason);
    }

    /** {@code owed} says that the backend owes an answer. */
    void tick(boolean owed) {
        quietTicks = pool.messages() != messages ? 0 : quietTicks + (owed ? 1 : 0);
        messages = pool.messages();
        ticksLeft = Math.max(0, ticksLeft - 1);
        if (ticksLeft > 0) {
            return;
        }
        if (probe != null) {
            probe.timeOut();
        } else if (path != null || failures > 0 || quietTicks >= PATIENCE_TICKS) {
            wasSilent |= quietTicks >= PATIENCE_TICKS;
            ask();
        }
    }

    void stop() {
        if (probe != null) {
            probe.finish();
        }
    }

    /** With jitter, so that several dispatchers do not come back in step. */
    private void retryLater() {
        failures = Math.min(failures + 1, LONGEST_RETRY_TICKS);
        ticksLeft = ThreadLocalRandom.current().nextInt((failures + 1) / 2, failures + 1);
    }

    private final class Probe implements BackendConnection.User {
        private final long startNanos = loop.nowNanos();
        private final long messagesBefore = pool.messages();
        private @Nullable BackendConnection connection;
        private int status;

        @Override
        public void connected(BackendConnection opened) {
            if (probe != this) {
                opened.close();
            } else if (path == null && !wasSilent) {
                pool.give(opened);
                pass();
            } else {
                connection = opened;
                opened.begin(this, false);
                ByteBuf out = opened.allocator().ioBuffer();
                Fields.write((path == null ? "OPTIONS *" : "GET " + path) + " HTTP/1.1\r\n", out);
                Fields.write("Host", target.url().authority(), out);
                Fields.write("User-Agent: hedgerow-health\r\nConnection: close\r\n\r\n", out);
                opened.write(out);
                opened.flush();
            }
        }

        @Override
        public void unreachable(String reason) {
            if (probe == this) {
                finish();
                retryLater();
                verdicts.down(reason);
            }
        }

        /** The body is left for the backend to finish, which spares its log a broken pipe. */
        @Override
        public void head(HttpResponse head) {
            status = head.status().code();
        }

        @Override
        public void content(HttpContent piece) {
            piece.release();
            if (piece instanceof LastHttpContent) {
                judge("it answered " + status);
            }
        }

        @Override
        public void broken(String reason, boolean stale) {
            judge(reason);
        }

        void timeOut() {
            if (status != 0) {
                judge("it answered " + status);
                return;
            }
            boolean busy = pool.messages() != messagesBefore;
            finish();
            retryLater();
            // A backend that answers requests, and is too busy for the check, is not frozen.
            if (!busy) {
                wasSilent = true;
                verdicts.silent("it is silent, and did not answer a check within "
                        + PATIENCE_TICKS * BackendLink.TICK_NANOS / Nanos.PER_SECOND + " s");
            }
        }

        void finish() {
            probe = null;
            if (connection != null) {
                connection.close();
            }
        }

        /** One bad answer may be chance, so it takes two in a row. */
        private void judge(String answer) {
            if (path == null || (status >= 200 && status < 400)) {
                pass();
                return;
            }
            finish();
            retryLater();
            if (failures > 1) {
                verdicts.down("its check at " + path + " failed: " + answer);
            }
        }

        private void pass() {
            finish();
            failures = 0;
            quietTicks = 0;
            wasSilent = false;
            ticksLeft = INTERVAL_TICKS;
            roundTripNanos = loop.nowNanos() - startNanos;
            verdicts.up();
        }
    }
}
