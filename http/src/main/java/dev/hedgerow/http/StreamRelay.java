package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/**
 * Copies what one stream receives to another stream, no faster than that one's peer takes it. It serves as the listener of
 * the source. Whoever listens to the destination must resume the source when the destination is writable again, which a
 * relay in the opposite direction does.
 */
public class StreamRelay implements StreamListener {
    private final HttpStream source;
    private final HttpStream destination;

    public StreamRelay(HttpStream source, HttpStream destination) {
        this.source = source;
        this.destination = destination;
    }

    /** Relays in both directions between two tunnels, until either breaks. */
    public static void join(TunnelStream one, TunnelStream other) {
        one.start(new StreamRelay(one, other));
        other.start(new StreamRelay(other, one));
        // Bytes that came along with the switch were delivered outside of a read, so nothing else would flush them.
        one.flush();
        other.flush();
    }

    @Override
    public void onData(ByteBuf data) {
        destination.write(data);
        pauseIfBehind();
    }

    @Override
    public void onReadComplete() {
        destination.flush();
        pauseIfBehind();
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        destination.end(trailers);
    }

    /** Resumes the opposite direction, which may have paused while the source's peer was behind. */
    @Override
    public void onWritable() {
        destination.setPaused(false);
    }

    @Override
    public void onReset(StreamFailure failure) {
        destination.reset();
    }

    private void pauseIfBehind() {
        if (!destination.isWritable()) {
            source.setPaused(true);
        }
    }
}
