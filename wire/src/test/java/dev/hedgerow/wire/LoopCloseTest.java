package dev.hedgerow.wire;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Timeout;

/** What is left of a loop that closes with open sockets. The build runs this with io_uring too, whose shutdown is our own. */
@Timeout(60)
class LoopCloseTest {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(WriteBufferWaterMark.DEFAULT, true);

    @RepeatedTest(40)
    void everyPeerSeesTheCloseAndThePortIsFree() throws Exception {
        Semaphore opened = new Semaphore(0);
        Address address;
        try (Socket peer = new Socket()) {
            try (Loop loop = new Loop("closing")) {
                address = loop.listen(Address.parse("0"), SOCKETS, channel -> opened.release())
                        .address();
                peer.connect(address.resolve());
                loop.connect(address, SOCKETS, channel -> opened.release(), reason -> {});
                opened.acquire(3);
            }
            assertThat(hasEnded(peer)).isTrue();
        }
        try (Loop next = new Loop("next")) {
            assertThat(next.listen(address, SOCKETS, channel -> {}).address()).isEqualTo(address);
        }
    }

    private static boolean hasEnded(Socket peer) throws IOException {
        peer.setSoTimeout(5_000);
        try {
            return peer.getInputStream().read() < 0;
        } catch (SocketException reset) {
            return true;
        }
    }
}
