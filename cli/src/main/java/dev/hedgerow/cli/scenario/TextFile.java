package dev.hedgerow.cli.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Reads a text file however it was saved: UTF-8, UTF-16 or Windows-1252, with any line ends. */
final class TextFile {
    private static final Charset WINDOWS = Charset.forName("windows-1252");

    private TextFile() {}

    /** Throws {@link IllegalArgumentException} with the reason, and never reads past the limit. */
    static String read(Path path, int maxMebibytes) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(path)) {
            bytes = in.readNBytes((maxMebibytes << 20) + 1);
        } catch (IOException e) {
            throw new IllegalArgumentException(BadInput.reason(e) + "; check the path", e);
        }
        if (bytes.length > maxMebibytes << 20) {
            throw new IllegalArgumentException("it is over the limit of " + maxMebibytes + " MiB");
        }
        String text = decode(bytes);
        if (text.indexOf('\0') >= 0) {
            throw new IllegalArgumentException("it is not a text file; unpack it, or save it as text");
        }
        return text.replace("\ufeff", "")
                .replace("\u001a", "")
                .replace("\r\n", "\n")
                .replace('\r', '\n');
    }

    private static String decode(byte[] bytes) {
        if (bytes.length >= 2) {
            if (bytes[0] == (byte) 0xff || (bytes[0] != 0 && bytes[1] == 0)) {
                return new String(bytes, StandardCharsets.UTF_16LE);
            }
            if (bytes[0] == (byte) 0xfe || (bytes[0] == 0 && bytes[1] != 0)) {
                return new String(bytes, StandardCharsets.UTF_16BE);
            }
        }
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            return new String(bytes, WINDOWS);
        }
    }
}
