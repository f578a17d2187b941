package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import org.junit.jupiter.api.Test;

/** How long the client keeps an idle connection, by what the server announces and by what it has done. */
class IdleConnectionExpiryTest extends StreamClientFixture {
    @Test
    void aConnectionAtItsAnnouncedTimeoutIsNotUsed() throws Exception {
        RawHttpConnection wire = idleConnection("Keep-Alive: timeout=0");
        assertThat(call(client::openOnIdleConnection)).isNull();
        assertClosed(wire);
    }

    @Test
    void nothingNeedsCheckingUntilAnIdleConnectionExpires() throws Exception {
        assertThat(call(client::nanosUntilExpiry)).isEqualTo(Long.MAX_VALUE);
        Outgoing request = get();
        RawHttpConnection wire = accept();
        assertThat(call(client::nanosUntilExpiry)).isZero();

        complete(request, wire);
        assertThat(call(client::nanosUntilExpiry)).isEqualTo(Long.MAX_VALUE);
        long hourNanos = 3_600_000_000_000L;
        run(() -> client.setIdleTimeout(hourNanos));
        assertThat(call(client::nanosUntilExpiry)).isBetween(hourNanos / 2, hourNanos);
    }

    @Test
    void onlyTheConnectionsThatHaveExpiredAreClosed() throws Exception {
        Outgoing first = get();
        RawHttpConnection lasting = accept();
        RawHttpConnection expiring = idleConnection("Keep-Alive: timeout=0");
        complete(first, lasting);

        run(client::closeExpired);
        assertThat(expiring.ends()).isTrue();
        complete(get(), lasting);

        run(() -> client.setIdleTimeout(1));
        run(client::closeExpired);
        assertClosed(lasting);
    }

    @Test
    void anAnnouncedMaximumIsCountedDown() throws Exception {
        RawHttpConnection wire = idleConnection("Keep-Alive: max=2");
        complete(get(), wire);
        assertClosed(wire);
    }

    @Test
    void aServerThatKeepsClosingIdleConnectionsGetsNoRequestAtThatAge() throws Exception {
        for (int closes = 0; closes < 3; closes++) {
            idleConnection().close();
            eventually().until(() -> clientConnections() == 0);
        }
        RawHttpConnection wire = idleConnection();

        // Taking a stream and giving it back leaves the connection's age as it was.
        eventually()
                .until(() -> call(() -> {
                    ClientStream stream = client.openOnIdleConnection();
                    if (stream != null) {
                        stream.release();
                    }
                    return stream == null;
                }));
        assertClosed(wire);
    }

    @Test
    void aShortLearnedLimitDoesNotBreakOffALogin() throws Exception {
        run(() -> {
            for (int closes = 0; closes < 3; closes++) {
                client.serverClosedIdle(0, false);
            }
        });
        ReservedConnection reservation = new ReservedConnection();
        Outgoing first = start(openStream(), reservation);
        RawHttpConnection wire = accept();
        complete(first, wire);

        assertThat(call(() -> client.openOnReservedConnection(reservation))).isNotNull();
    }
}
