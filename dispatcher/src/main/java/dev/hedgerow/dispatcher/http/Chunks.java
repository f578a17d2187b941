package dev.hedgerow.dispatcher.http;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.http.HttpHeaders;
import java.util.function.Consumer;

/** Frames the pieces of a body of unknown length. */
final class Chunks {
    private Chunks() {}

    /** Takes over the data. An empty chunk would end the body, so none is written. */
    static void write(ByteBuf data, ByteBufAllocator allocator, Consumer<ByteBuf> out) {
        if (!data.isReadable()) {
            data.release();
            return;
        }
        out.accept(text(Integer.toHexString(data.readableBytes()) + "\r\n", allocator));
        out.accept(data);
        out.accept(text(Fields.CRLF, allocator));
    }

    static ByteBuf end(HttpHeaders trailers, ByteBufAllocator allocator) {
        ByteBuf end = text("0\r\n", allocator);
        Fields.write(trailers, end);
        Fields.write(Fields.CRLF, end);
        return end;
    }

    private static ByteBuf text(CharSequence text, ByteBufAllocator allocator) {
        ByteBuf bytes = allocator.ioBuffer(text.length());
        Fields.write(text, bytes);
        return bytes;
    }
}
