package dev.hedgerow.config;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.wire.ThrottledLog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * Notices when any of some files changes. It polls what each path leads to, because the system's notifications miss a
 * symbolic link that is swapped further up, which is how Kubernetes updates a mounted secret.
 */
public final class FileWatcher implements AutoCloseable {
    private static final long PERIOD_MILLIS = 250;
    private static final ThrottledLog LOG = new ThrottledLog(FileWatcher.class);

    /** What is compared to tell whether a file has changed. */
    private record Version(Path target, @Nullable Object inode, FileTime modified, long bytes) {}

    private final List<Path> files;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("watcher"));
    private List<Optional<Version>> applied;
    private List<Optional<Version>> seen;
    private volatile @Nullable String refusal;

    /**
     * Notes the files' present versions. Create it before they are first read, so that no change falls between the two.
     */
    public FileWatcher(List<Path> files) {
        this.files = List.copyOf(files);
        applied = versions();
        seen = applied;
    }

    /** Runs {@code changed} on a thread of its own, once for each change. What it throws is logged. */
    public void start(Runnable changed) {
        var unused = thread.scheduleWithFixedDelay(
                () -> {
                    try {
                        if (poll()) {
                            changed.run();
                            refusal = null;
                        }
                    } catch (RuntimeException e) {
                        String reason = String.valueOf(e instanceof BadInputException ? e.getMessage() : e);
                        refusal = reason;
                        LOG.warning(() -> "the old settings stay: " + reason);
                    }
                },
                PERIOD_MILLIS,
                PERIOD_MILLIS,
                MILLISECONDS);
    }

    /** Says why the last change was refused. It is empty while the files are in effect. Any thread may ask. */
    public Optional<String> refusal() {
        return Optional.ofNullable(refusal);
    }

    @Override
    public void close() {
        thread.shutdownNow();
    }

    /**
     * Returns whether the files have changed since it last returned true. A change counts once two polls agree on it,
     * so that a file that is being written, or half of a pair, is not read.
     */
    boolean poll() {
        List<Optional<Version>> before = seen;
        seen = versions();
        if (!seen.equals(before) || seen.equals(applied)) {
            return false;
        }
        applied = seen;
        return true;
    }

    private List<Optional<Version>> versions() {
        return files.stream().map(FileWatcher::version).toList();
    }

    /** Returns the file's version. It is empty for a missing file, and for a pipe, which cannot be read again. */
    private static Optional<Version> version(Path file) {
        try {
            BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
            return found.isRegularFile()
                    ? Optional.of(
                            new Version(file.toRealPath(), found.fileKey(), found.lastModifiedTime(), found.size()))
                    : Optional.empty();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
