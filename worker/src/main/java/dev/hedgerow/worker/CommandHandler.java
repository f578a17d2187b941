package dev.hedgerow.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.hedgerow.core.Payload;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;

/** Runs a command for each copy. The job goes to its standard input and nowhere else, and its output is the answer. */
public final class CommandHandler implements Handler {
    private static final int ERROR_BYTES = 1000;
    /** After the command's exit, for what it started to let go of its output. */
    private static final long OUTPUT_SECONDS = 1;

    /** Three for each running copy, because reading or writing a pipe cannot be interrupted. */
    private final ExecutorService pipes = Executors.newCachedThreadPool(new DefaultThreadFactory("pipe", true));

    private final String name;
    private final ProcessBuilder builder;
    private final Set<Integer> finalStatuses;

    /**
     * Throws {@link IllegalArgumentException} if there is no such program.
     *
     * @param hiddenVariables the part of this process's environment that the command does not get
     * @param finalStatuses the exit statuses that say that the job itself is at fault
     */
    public CommandHandler(List<String> command, Set<String> hiddenVariables, Set<Integer> finalStatuses) {
        name = command.get(0);
        if (ProcessTree.findProgram(name).isEmpty()) {
            throw new IllegalArgumentException("'" + name + "' is not a program that can be run"
                    + (name.contains(" ")
                            ? "; no shell is used, so give each word by itself"
                            : "; check its path and permissions"));
        }
        builder = new ProcessBuilder(ProcessTree.inOwnSession(command));
        builder.environment().keySet().removeAll(hiddenVariables);
        this.finalStatuses = Set.copyOf(finalStatuses);
    }

    @Override
    public boolean isInterruptible() {
        return true;
    }

    @Override
    public byte[] handle(Call call) throws IOException, InterruptedException, ExecutionException, FinalError {
        Process process = builder.start();
        boolean over = false;
        try {
            pipes.execute(() -> feed(process, call.bytes()));
            Future<byte[]> output = pipes.submit(() -> output(process));
            Future<String> errors = pipes.submit(() -> tail(process.getErrorStream()));
            int status = process.waitFor();
            byte[] answer = output.get(OUTPUT_SECONDS, SECONDS);
            String said = errors.get(OUTPUT_SECONDS, SECONDS);
            over = answer.length <= Payload.MAX_BYTES;
            if (status == 0 || !over) {
                return answer;
            }
            String error = name + " exited with status " + status + (said.isEmpty() ? "" : ": " + said);
            if (finalStatuses.contains(status)) {
                throw new FinalError(error);
            }
            throw new IOException(error);
        } catch (TimeoutException e) {
            throw new IOException(name + " exited, but left a process that kept its output open", e);
        } finally {
            if (!over || call.isCancelled()) {
                ProcessTree.end(process.toHandle());
            }
        }
    }

    private static void feed(Process process, byte[] job) {
        try (OutputStream in = process.getOutputStream()) {
            in.write(job);
        } catch (IOException e) {
            // A command need not read its input, and its exit status has the last word.
        }
    }

    /** Stops one byte past the limit, which the worker then refuses. */
    private static byte[] output(Process process) throws IOException {
        try (InputStream out = process.getInputStream()) {
            byte[] bytes = out.readNBytes(Payload.MAX_BYTES + 1);
            if (bytes.length > Payload.MAX_BYTES) {
                process.toHandle().destroyForcibly();
            }
            return bytes;
        }
    }

    private static String tail(InputStream errors) throws IOException {
        byte[] last = new byte[0];
        try (errors) {
            for (byte[] more = errors.readNBytes(ERROR_BYTES); more.length > 0; more = errors.readNBytes(ERROR_BYTES)) {
                byte[] both = ByteBuffer.allocate(last.length + more.length)
                        .put(last)
                        .put(more)
                        .array();
                last = Arrays.copyOfRange(both, Math.max(0, both.length - ERROR_BYTES), both.length);
            }
        }
        return new String(last, UTF_8).strip();
    }
}
