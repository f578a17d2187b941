package dev.hedgerow.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.ThrottledLog;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/**
 * Ends a command and everything that it started. A process whose parent has exited is nobody's descendant any more, so
 * where there is {@code setsid} each command gets a session of its own, by which Linux still knows its members.
 */
final class ProcessTree {
    private static final long SIGKILL_AFTER_NANOS = 500 * Nanos.PER_MILLI;
    /** When to stop trying. A process that is another user's, or is stuck in the kernel, cannot be killed. */
    private static final long GIVE_UP_AFTER_NANOS = 5 * Nanos.PER_SECOND;

    private static final long MAX_POLL_NANOS = 50 * Nanos.PER_MILLI;
    private static final Optional<Path> SETSID = findProgram("setsid");
    private static final ThrottledLog LOG = new ThrottledLog(ProcessTree.class);

    /**
     * What {@code /proc} says about a process. A zombie has ended, though Java takes it for alive until somebody reaps
     * it.
     */
    private record ProcStat(boolean zombie, long session) {
        static final ProcStat UNKNOWN = new ProcStat(false, -1);

        static ProcStat of(ProcessHandle process) {
            try {
                String line = Files.readString(Path.of("/proc/" + process.pid() + "/stat"), ISO_8859_1);
                // The name may hold any character. The fields after it are the state, parent, group and session.
                String[] fields =
                        line.substring(line.lastIndexOf(')') + 1).strip().split(" ", 5);
                return fields.length < 5 ? UNKNOWN : new ProcStat(fields[0].equals("Z"), Long.parseLong(fields[3]));
            } catch (IOException e) {
                return UNKNOWN;
            }
        }
    }

    private ProcessTree() {}

    /** Finds an executable file by its path, or else on the {@code PATH}. */
    static Optional<Path> findProgram(String name) {
        Stream<Path> places = name.contains(File.separator)
                ? Stream.of(Path.of(name))
                : Stream.of(Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin")
                                .split(File.pathSeparator, -1))
                        .map(folder -> Path.of(folder, name));
        return places.filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst();
    }

    /**
     * Puts {@code setsid}, if there is one, in front of the command. It replaces itself with the command, so the
     * session's id is the command's process id.
     */
    static List<String> inOwnSession(List<String> command) {
        return Stream.concat(SETSID.map(Path::toString).stream(), command.stream())
                .toList();
    }

    /**
     * Sends SIGTERM to the whole tree, then SIGKILL to what is left after a grace period, and blocks until all are
     * gone. It ignores interrupts.
     */
    static void end(ProcessHandle root) {
        long startNanos = System.nanoTime();
        Set<ProcessHandle> left = survivors(root, Set.of(root));
        left.forEach(ProcessHandle::destroy);
        for (long pollNanos = Nanos.PER_MILLI; !left.isEmpty(); pollNanos = Math.min(2 * pollNanos, MAX_POLL_NANOS)) {
            var unused = Thread.interrupted();
            LockSupport.parkNanos(pollNanos);
            left = survivors(root, left);
            long spentNanos = System.nanoTime() - startNanos;
            if (spentNanos > SIGKILL_AFTER_NANOS) {
                left.forEach(ProcessHandle::destroyForcibly);
            }
            if (spentNanos > GIVE_UP_AFTER_NANOS && !left.isEmpty()) {
                String ids = left.toString();
                LOG.warning(() -> "cannot end the processes " + ids + " of a cancelled copy");
                return;
            }
        }
    }

    /**
     * Returns the tree's live processes. It searches afresh each time, since a process can fork between being found and
     * being killed.
     */
    private static Set<ProcessHandle> survivors(ProcessHandle root, Set<ProcessHandle> known) {
        Set<ProcessHandle> found = new LinkedHashSet<>(known);
        ProcessHandle.allProcesses()
                .filter(process -> ProcStat.of(process).session == root.pid())
                .forEach(found::add);
        // Listing descendants costs a scan of all processes, so it is done only for the topmost.
        found.addAll(found.stream()
                .filter(process -> process.parent().filter(found::contains).isEmpty())
                .flatMap(ProcessHandle::descendants)
                .toList());
        found.removeIf(process -> !process.isAlive() || ProcStat.of(process).zombie);
        return found;
    }
}
