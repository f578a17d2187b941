package dev.hedgerow.dispatcher.accesslog;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.common.file.RecordWriter;
import dev.hedgerow.common.file.WritablePaths;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.wire.ThrottledLog;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Writes the access log, which has one line of JSON for each job that came over HTTP. It appends to the file, and never
 * replaces it.
 */
public final class AccessLogWriter implements RecordWriter<AccessRecord> {
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX", Locale.ROOT)
            .withZone(ZoneOffset.UTC);
    private static final ThrottledLog LOG = new ThrottledLog(AccessLogWriter.class);

    private final Path path;
    private final WritableByteChannel file;
    /** Holds the lines until a flush, so that only whole lines reach the file and its reader never meets half of one. */
    private final ByteArrayOutputStream lines = new ByteArrayOutputStream();

    private final JsonGenerator json =
            new JsonFactory().setRootValueSeparator(null).createGenerator(lines);

    /** Whether a failed write has left half a line at the end of the file. */
    private boolean endsWithinLine;

    private long lostLines;
    private String lossReason = "";

    AccessLogWriter(Path path, WritableByteChannel file) throws IOException {
        this.path = path;
        this.file = file;
    }

    /**
     * Returns a writer that an event loop can hand records to. The file is opened now, so that a bad path is refused at
     * the start. A pipe or a device is left to the writing thread, because opening one may wait for a reader.
     */
    public static AsyncFileWriter<AccessRecord> writeAsync(Path file) {
        AsyncFileWriter.Opener<AccessRecord> opener = () -> open(file);
        try {
            if (!Files.isWritable(file) || Files.isRegularFile(file) || Files.isDirectory(file)) {
                AccessLogWriter opened = open(file);
                opener = () -> opened;
            }
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
        return new AsyncFileWriter<>("the access log", opener, AccessLogWriter::estimateBytes);
    }

    /** Returns a writer that does all the work of {@link #writeAsync}, but keeps its lines nowhere. */
    public static AsyncFileWriter<AccessRecord> discardAsync() {
        return new AsyncFileWriter<>(
                "the access log",
                () -> new AccessLogWriter(Path.of(""), Channels.newChannel(OutputStream.nullOutputStream())),
                AccessLogWriter::estimateBytes);
    }

    /** Refuses a path that {@link #writeAsync} would refuse, without opening or creating the file. */
    public static void check(Path file) {
        try {
            WritablePaths.checkFile(file);
        } catch (IOException e) {
            throw cannotWrite(file, e);
        }
    }

    @Override
    public void write(AccessRecord job) throws IOException {
        json.writeStartObject();
        json.writeStringField("time", TIME.format(job.arrival()));
        json.writeStringField("method", job.method());
        json.writeStringField("path", job.path());
        if (job.pool() != null) {
            json.writeStringField("pool", job.pool());
        }
        json.writeStringField("route", job.route());
        json.writeNumberField("status", job.status());
        writeGrpcStatus(job.grpcStatus());
        if (job.stream()) {
            json.writeBooleanField("stream", true);
        }
        writeEnum("outcome", job.outcome());
        json.writeStringField("rollout", RunRecorder.groupName(job.control()));
        writeMillis("latency_ms", job.latencyNanos());
        json.writeArrayFieldStart("copies");
        for (AccessRecord.CopyEntry copy : job.copies()) {
            json.writeStartObject();
            json.writeNumberField("copy", copy.number());
            json.writeStringField("backend", copy.backend());
            writeMillis("launch_ms", copy.launchNanos());
            writeMillis("wait_ms", copy.waitNanos());
            writeMillis("duration_ms", copy.durationNanos());
            json.writeNumberField("status", copy.status());
            writeGrpcStatus(copy.grpcStatus());
            writeEnum("outcome", copy.fate());
            json.writeEndObject();
        }
        json.writeEndArray();
        json.writeEndObject();
        json.writeRaw('\n');
    }

    /**
     * Appends the held lines to the file. If that fails they are dropped with a warning, so that the log resumes after
     * a full disk.
     */
    @Override
    public void flush() throws IOException {
        json.flush();
        ByteBuffer unwritten = ByteBuffer.wrap(lines.toByteArray());
        lines.reset();
        try {
            if (endsWithinLine) {
                append(ByteBuffer.wrap(new byte[] {'\n'}));
            }
            append(unwritten);
        } catch (IOException e) {
            while (unwritten.hasRemaining()) {
                lostLines += unwritten.get() == '\n' ? 1 : 0;
            }
            lossReason = BadInputException.reason(e);
            LOG.warning(() -> "lines are missing from " + path + ": " + lossReason);
        }
    }

    /** Closes the file, and throws if any lines were dropped, so that their number is told at the end. */
    @Override
    public void close() throws IOException {
        file.close();
        if (lostLines > 0) {
            throw new IOException(lostLines + " lines were dropped: " + lossReason);
        }
    }

    private static BadInputException cannotWrite(Path file, IOException cause) {
        return new BadInputException("http.access_log: cannot write " + file + ": " + BadInputException.reason(cause)
                + "; pick another file");
    }

    private static AccessLogWriter open(Path file) throws IOException {
        return new AccessLogWriter(
                file, Files.newByteChannel(file, StandardOpenOption.CREATE, StandardOpenOption.APPEND));
    }

    /** Roughly the heap that a record takes. */
    private static int estimateBytes(AccessRecord job) {
        return 200
                + job.method().length()
                + job.path().length()
                + 100 * job.copies().size();
    }

    private void append(ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            if (file.write(bytes) > 0) {
                endsWithinLine = bytes.get(bytes.position() - 1) != '\n';
            }
        }
    }

    private void writeGrpcStatus(@Nullable GrpcStatus status) throws IOException {
        if (status != null) {
            json.writeNumberField("grpc_status", status.code());
        }
    }

    private void writeEnum(String name, Enum<?> value) throws IOException {
        json.writeStringField(name, value.name().toLowerCase(Locale.ROOT));
    }

    private void writeMillis(String name, long nanos) throws IOException {
        json.writeNumberField(name, BigDecimal.valueOf(nanos / 1000, 3));
    }
}
