package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Error;

/**
 * This side's handle on one request and its response. It sends this side's body, and controls how the peer's is received;
 * a {@link StreamListener} receives it. Once the stream is over, its methods do nothing unless they say that they
 * throw, so a late call can never affect another request on the same connection.
 */
public interface HttpStream {
    /** Writes part of the body, and takes ownership of the buffer. Nothing leaves until {@link #flush} or {@link #end}. */
    void write(ByteBuf data);

    void flush();

    /** Ends this side's body with the given trailers, which may be empty, and flushes. */
    void end(HttpHeaders trailers);

    /** Whether the peer keeps up. If not, stop writing until {@link StreamListener#onWritable}. */
    boolean isWritable();

    /** Stops or resumes receiving. Data that has already been read may still be delivered during a pause. */
    void setPaused(boolean paused);

    /**
     * Ends the stream unfinished, in a way that the peer cannot take for a proper end. What has been written may still
     * arrive. This side's listener hears nothing more.
     */
    void reset();

    /**
     * Resets the stream, and tells the peer why if the version of HTTP has a way to. Without a code, a client says CANCEL and
     * a server says INTERNAL_ERROR.
     */
    default void reset(Http2Error code) {
        reset();
    }
}
