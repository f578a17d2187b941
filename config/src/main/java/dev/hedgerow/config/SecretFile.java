package dev.hedgerow.config;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.common.file.TextFile;
import dev.hedgerow.wire.ThrottledLog;
import java.lang.ref.WeakReference;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * The secret that a file holds at present. One background thread reads all such files again and again, for as long as a
 * scenario refers to them. It compares their text, and so notices a change however the file was saved or swapped.
 */
final class SecretFile {
    private static final long PERIOD_MILLIS = 200;
    private static final ThrottledLog LOG = new ThrottledLog(SecretFile.class);
    /** One object stands for each path, so that two versions of a scenario which name the same file are equal. */
    private static final Map<Path, WeakReference<SecretFile>> OPEN = new ConcurrentHashMap<>();

    private static final ScheduledExecutorService READER =
            Executors.newSingleThreadScheduledExecutor(new DaemonThreads("secrets"));

    static {
        var unused = READER.scheduleWithFixedDelay(SecretFile::pollAll, PERIOD_MILLIS, PERIOD_MILLIS, MILLISECONDS);
    }

    private final Path path;
    private volatile String text;
    /** What the last poll found, or null if it found no secret. */
    private @Nullable String lastRead;

    private int failedPolls;

    SecretFile(Path path) {
        this.path = path;
        text = read(path);
    }

    /**
     * Reads the file, and follows its changes from now on.
     *
     * @throws IllegalArgumentException with a reason for the user, if the file holds no usable secret
     */
    static synchronized SecretFile open(Path file) {
        SecretFile fresh = new SecretFile(file.toAbsolutePath());
        WeakReference<SecretFile> reference = OPEN.get(fresh.path);
        SecretFile known = reference == null ? null : reference.get();
        if (known != null) {
            // Whoever rotates a key and then reloads expects the new one at once.
            known.text = fresh.text;
            return known;
        }
        OPEN.put(fresh.path, new WeakReference<>(fresh));
        return fresh;
    }

    String text() {
        return text;
    }

    /**
     * Reads the file again. A new text counts once two polls agree on it, so that half of a file that is being written
     * is not sent. While the file is missing or unusable, the last secret stays.
     */
    void poll() {
        String before = lastRead;
        try {
            String now = read(path);
            lastRead = now;
            failedPolls = 0;
            if (now.equals(before) && !now.equals(text)) {
                text = now;
                LOG.info(() -> "read a new secret from " + path);
            }
        } catch (IllegalArgumentException e) {
            lastRead = null;
            if (++failedPolls == 2) {
                LOG.warning(() -> e.getMessage() + "; the last secret stays in use");
            }
        }
    }

    private static void pollAll() {
        OPEN.forEach((path, reference) -> {
            SecretFile file = reference.get();
            if (file == null) {
                OPEN.remove(path, reference);
            } else {
                file.poll();
            }
        });
    }

    private static String read(Path path) {
        try {
            if (Files.exists(path) && !Files.isRegularFile(path)) {
                // Opening a pipe would block until somebody writes to it.
                throw new IllegalArgumentException("it is not a regular file");
            }
            return BackendHeader.checkedValue(TextFile.read(path, 1));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException("cannot take a secret from " + path + ": " + e.getMessage(), e);
        }
    }
}
