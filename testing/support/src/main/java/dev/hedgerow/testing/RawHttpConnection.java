package dev.hedgerow.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One end of a connection that speaks HTTP byte by byte, so that tests see exactly what was sent. */
public final class RawHttpConnection implements AutoCloseable {
    /** A start line and its fields, with the body and trailers if they have been read. */
    public record Message(String line, List<String> fields, String body, List<String> trailers) {
        public int status() {
            return Integer.parseInt(line.split(" ", -1)[1]);
        }

        public String target() {
            return line.split(" ", -1)[1];
        }

        /** Returns the values of the fields with this name, in order. */
        public List<String> all(String name) {
            return fields.stream()
                    .filter(field -> field.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                    .map(field -> field.substring(name.length() + 1).strip())
                    .toList();
        }

        /** Returns the values of the fields with this name, joined by "|", or null if there are none. */
        public @Nullable String get(String name) {
            return all(name).isEmpty() ? null : String.join("|", all(name));
        }
    }

    public final Socket socket;
    public final InputStream in;

    public RawHttpConnection(Socket socket) throws IOException {
        this.socket = socket;
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream(), 1 << 16);
    }

    /** Sends the text with each line feed turned into CRLF. */
    public RawHttpConnection send(String text) throws IOException {
        socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(ISO_8859_1));
        return this;
    }

    /** Sends the head of an HTTP/1.1 request, whose line is given as a method and a target. */
    public RawHttpConnection request(String line, String... fields) throws IOException {
        return send(line + " HTTP/1.1\nHost: service\n"
                + Stream.of(fields).map(field -> field + "\n").collect(Collectors.joining()) + "\n");
    }

    public RawHttpConnection post(String target, String body) throws IOException {
        return request("POST " + target, "Content-Length: " + body.length()).send(body);
    }

    public void respond(int status, String body) throws IOException {
        send("HTTP/1.1 " + status + " Status\nContent-Length: " + body.length() + "\n\n" + body);
    }

    /** Reads a start line and its fields, and leaves the body unread. */
    public Message head() throws IOException {
        return new Message(line(), fields(), "", List.of());
    }

    /** Reads a whole message that has a length, chunks or no body. */
    public Message read() throws IOException {
        return body(head());
    }

    /** Reads the body and the trailers that belong to a head which has been read. */
    public Message body(Message head) throws IOException {
        if (head.get("Transfer-Encoding") == null) {
            String length = head.get("Content-Length");
            return new Message(
                    head.line, head.fields, length == null ? "" : bytes(Integer.parseInt(length)), List.of());
        }
        StringBuilder body = new StringBuilder();
        for (String chunk = chunk(); !chunk.isEmpty(); chunk = chunk()) {
            body.append(chunk);
        }
        return new Message(head.line, head.fields, body.toString(), fields());
    }

    /** Reads one chunk, which is empty at the end of the body. */
    public String chunk() throws IOException {
        String data = bytes(Integer.parseInt(line(), 16));
        if (!data.isEmpty()) {
            assertEquals("", line(), "a chunk must end where its size says");
        }
        return data;
    }

    public String bytes(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw new EOFException();
        }
        return new String(bytes, ISO_8859_1);
    }

    /** Reads until the connection ends. */
    public String rest() throws IOException {
        return new String(in.readAllBytes(), ISO_8859_1);
    }

    /** Waits for the next byte, and returns whether the connection ended instead. */
    public boolean ends() throws IOException {
        try {
            return in.read() < 0;
        } catch (SocketException reset) {
            return true;
        }
    }

    /** Closes the connection with a TCP reset. */
    public void reset() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private List<String> fields() throws IOException {
        List<String> fields = new ArrayList<>();
        for (String field = line(); !field.isEmpty(); field = line()) {
            fields.add(field);
        }
        return fields;
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        }
        assertEquals('\r', line.charAt(line.length() - 1), "a line must end in CRLF");
        return line.substring(0, line.length() - 1);
    }
}
