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

/**
 * Takes records from an event loop and writes them to a file on a thread of its own, so that the loop never waits for
 * the disk. Records that the disk cannot keep up with are dropped and counted.
 */
public final class AsyncFileWriter<T> implements Consumer<T> {
    static final int MAX_QUEUED_RECORDS = 1 << 18;
    /** How often the writing thread polls the queue. Waking it for each record would cost the loop a system call. */
    private static final long POLL_MILLIS = 100;

    /**
     * Opens the file. It runs on the writing thread or in {@link AsyncFileWriter#finish}, and never in
     * {@link AsyncFileWriter#accept}, so it may block.
     */
    public interface Opener<T> {
        RecordWriter<T> open() throws IOException;
    }

    private final String fileName;
    private final Opener<T> opener;
    private final BlockingQueue<T> queue = new ArrayBlockingQueue<>(MAX_QUEUED_RECORDS);
    private final ScheduledExecutorService writerThread =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("file-writer"));
    private final LongAdder dropped = new LongAdder();
    private @Nullable RecordWriter<T> file;
    private @Nullable IOException failure;

    /**
     * Starts the writing thread. The file is opened only when there is a record to write, so that a run that fails to
     * start leaves no file in the next run's way.
     *
     * @param fileName what warnings call the file
     */
    public AsyncFileWriter(String fileName, Opener<T> opener) {
        this.fileName = fileName;
        this.opener = opener;
        var unused = writerThread.scheduleWithFixedDelay(this::drain, POLL_MILLIS, POLL_MILLIS, MILLISECONDS);
    }

    /** Queues a record without waiting, or drops it if the queue is full. Any thread may call this. */
    @Override
    public void accept(T record) {
        if (!queue.offer(record)) {
            dropped.increment();
        }
    }

    /**
     * Writes the queued records and closes the file. This blocks, so it must not be called on an event loop.
     *
     * @return a warning for the user if a write failed or records were dropped, and otherwise an empty list
     */
    public synchronized List<String> finish() {
        writerThread.shutdown();
        drain();
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            failure = failure == null ? e : failure;
        }
        if (failure != null) {
            return List.of(fileName + " is incomplete: " + failure.getMessage());
        }
        return dropped.sum() == 0
                ? List.of()
                : List.of(fileName + " lacks " + dropped.sum() + " records, because the disk could not keep up");
    }

    /** Writes and flushes the queued records. After a failure it discards them, and {@link #finish} reports it. */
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
