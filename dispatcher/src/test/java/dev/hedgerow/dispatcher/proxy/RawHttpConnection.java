package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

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

/** One end of a connection that speaks HTTP byte by byte, so that tests see exactly what was sent. */
final class RawHttpConnection implements AutoCloseable {
    /** A start line and its fields, with the body and trailers if they have been read. */
    record Message(String line, List<String> fields, String body, List<String> trailers) {
        int status() {
            return Integer.parseInt(line.split(" ", -1)[1]);
        }

        String target() {
            return line.split(" ", -1)[1];
        }

        List<String> all(String name) {
            return fields.stream()
                    .filter(field -> field.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                    .map(field -> field.substring(name.length() + 1).strip())
                    .toList();
        }

        /** Null if there is none. */
        String get(String name) {
            return all(name).isEmpty() ? null : String.join("|", all(name));
        }
    }

    final Socket socket;
    final InputStream in;

    RawHttpConnection(Socket socket) throws IOException {
        this.socket = socket;
        socket.setSoTimeout(30_000);
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream(), 1 << 16);
    }

    /** As it is, but that a line ends in CRLF. */
    RawHttpConnection send(String text) throws IOException {
        socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(ISO_8859_1));
        return this;
    }

    RawHttpConnection request(String line, String... fields) throws IOException {
        return send(line + " HTTP/1.1\nHost: service\n"
                + Stream.of(fields).map(field -> field + "\n").collect(Collectors.joining()) + "\n");
    }

    RawHttpConnection post(String target, String body) throws IOException {
        return request("POST " + target, "Content-Length: " + body.length()).send(body);
    }

    void respond(int status, String body) throws IOException {
        send("HTTP/1.1 " + status + " Status\nContent-Length: " + body.length() + "\n\n" + body);
    }

    Message head() throws IOException {
        return new Message(line(), fields(), "", List.of());
    }

    Message read() throws IOException {
        return body(head());
    }

    Message body(Message head) throws IOException {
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

    String chunk() throws IOException {
        String data = bytes(Integer.parseInt(line(), 16));
        if (!data.isEmpty()) {
            assertThat(line()).isEmpty();
        }
        return data;
    }

    String bytes(int count) throws IOException {
        byte[] bytes = in.readNBytes(count);
        if (bytes.length < count) {
            throw new EOFException();
        }
        return new String(bytes, ISO_8859_1);
    }

    String rest() throws IOException {
        return new String(in.readAllBytes(), ISO_8859_1);
    }

    /** Waits for the next byte, and returns whether the connection ended instead. */
    boolean ends() throws IOException {
        try {
            return in.read() < 0;
        } catch (SocketException reset) {
            return true;
        }
    }

    void reset() throws IOException {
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
        assertThat(line.charAt(line.length() - 1)).isEqualTo('\r');
        return line.substring(0, line.length() - 1);
    }
}
