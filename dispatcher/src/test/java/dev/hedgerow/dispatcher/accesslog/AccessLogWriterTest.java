package dev.hedgerow.dispatcher.accesslog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.hedgerow.core.Status;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class AccessLogWriterTest {
    @Test
    void afterAFullDiskTheLogResumesOnANewLineAndCountsWhatItLost() throws IOException {
        SmallDisk disk = new SmallDisk();
        AccessLogWriter log = new AccessLogWriter(Path.of("access.log"), disk);
        disk.freeBytes = 5;
        log.write(job("/cut"));
        log.write(job("/lost"));
        log.flush();
        disk.freeBytes = 1000;
        log.write(job("/whole"));
        log.flush();

        List<String> lines = disk.content.toString(UTF_8).lines().toList();
        assertThat(lines).hasSize(2);
        assertThat(lines.get(1)).startsWith("{\"time\"").contains("/whole");
        assertThatIOException().isThrownBy(log::close).withMessageStartingWith("2 lines were dropped: ");
    }

    private static AccessRecord job(String path) {
        return new AccessRecord(
                Instant.EPOCH, "GET", path, null, "/", 200, null, false, Status.COMPLETED, false, 0, List.of());
    }

    private static final class SmallDisk implements WritableByteChannel {
        final ByteArrayOutputStream content = new ByteArrayOutputStream();
        int freeBytes;

        @Override
        public int write(ByteBuffer bytes) throws IOException {
            if (freeBytes == 0) {
                throw new IOException("No space left on device");
            }
            freeBytes--;
            content.write(bytes.get());
            return 1;
        }

        @Override
        public boolean isOpen() {
            return true;
        }

        @Override
        public void close() {}
    }
}
