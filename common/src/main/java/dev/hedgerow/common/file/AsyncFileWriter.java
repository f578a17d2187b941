package dev.hedgerow.common.file;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.common.DaemonThreads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes records from an event loop and writes them on a thread of its own. It drops what the disk cannot keep up with. */
public final class AsyncFileWriter<T> implements Consumer<T> {
    private static final int CAPACITY = 1 << 18;
    /** The writer polls, because waking it for each record would cost the loop a system call. */
    private static final long PERIOD_MILLIS = 100;

    public interface Opener<T> {
        RecordWriter<T> open() throws IOException;
    }

    private final String name;
    private final Opener<T> opener;
    private final BlockingQueue<T> queue = new ArrayBlockingQueue<>(CAPACITY);
    private final ScheduledExecutorService writer =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("spool"));
    private final LongAdder dropped = new LongAdder();
    private @Nullable RecordWriter<T> file;
    private @Nullable IOException failure;

    /** The file is opened for the first record, so that a run that fails to start leaves nothing in the next one's way. */
    public AsyncFileWriter(String name, Opener<T> opener) {
        this.name = name;
        this.opener = opener;
        var unused = writer.scheduleWithFixedDelay(this::drain, PERIOD_MILLIS, PERIOD_MILLIS, MILLISECONDS);
    }

    @Override
    public void accept(T record) {
        if (!queue.offer(record)) {
            dropped.increment();
        }
    }

    /** Writes the rest and closes the file. Returns what the user should know of it. */
    public synchronized List<String> finish() {
        writer.shutdown();
        drain();
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            failure = failure == null ? e : failure;
        }
        if (failure != null) {
            return List.of(name + " is incomplete: " + failure.getMessage());
        }
        return dropped.sum() == 0
                ? List.of()
                : List.of(name + " lacks " + dropped.sum() + " records, because the disk could not keep up");
    }

    private synchronized void drain() {
        List<T> batch = new ArrayList<>();
        if (queue.drainTo(batch) == 0 || failure != null) {
            return;
        }
        try {
            if (file == null) {
                file = opener.open();
            }
            for (T record : batch) {
                file.write(record);
            }
            file.flush();
        } catch (IOException e) {
            failure = e;
        }
    }
}
