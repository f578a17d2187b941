package dev.hedgerow.cli.run;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * A Hedgerow process that this one started. Its standard input is its lifeline: the pipe closes however the parent
 * ends, {@code kill -9} included, and the child then halts.
 */
public final class ChildProcess implements AutoCloseable {
    /** Tells a worker that it is a child. */
    public static final String FLAG = "--child";
    /** Between a server's role and its address, in the line that it prints when it is up. */
    public static final String LISTENING = " listening on ";

    // The quick compiler alone is warm within a second, and leaves the cores to the measurement afterwards.
    // With -Xrs, Ctrl-C ends a child at once instead of letting it drain.
    private static final List<String> JVM_OPTIONS = List.of(
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:CompileThresholdScaling=0.1",
            "-XX:-UsePerfData",
            "-XX:+ExitOnOutOfMemoryError",
            "-Xrs",
            "-Xms32m",
            "-Xmn8m",
            "--enable-native-access=ALL-UNNAMED");

    private final String name;
    private final Process process;
    private final BufferedReader replies;

    ChildProcess(String name, String maxHeap, List<String> args) throws IOException {
        this.name = name;
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Xmx" + maxHeap));
        command.addAll(JVM_OPTIONS);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), "dev.hedgerow.cli.Main"));
        command.addAll(args);
        process = new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        replies = process.inputReader(UTF_8);
        Runtime.getRuntime().addShutdownHook(new Thread(this::close, "kill " + name));
    }

    /** In a child: passes on the parent's lines, and halts the process when the parent is gone. */
    public static void followParent(Consumer<String> lines) {
        Thread follower = new Thread(
                () -> {
                    try {
                        new BufferedReader(new InputStreamReader(System.in, UTF_8))
                                .lines()
                                .forEach(lines);
                    } finally {
                        Runtime.getRuntime().halt(0);
                    }
                },
                "lifeline");
        follower.setDaemon(true);
        follower.start();
    }

    boolean isAlive() {
        return process.isAlive();
    }

    void tell(String line) throws IOException {
        try {
            process.getOutputStream().write((line + "\n").getBytes(UTF_8));
            process.getOutputStream().flush();
        } catch (IOException e) {
            throw new IOException(died(), e);
        }
    }

    /** What follows the marker in the next line that has it. The JVM may print lines of its own. */
    String hear(String marker) throws IOException {
        for (String line = replies.readLine(); line != null; line = replies.readLine()) {
            if (line.contains(marker)) {
                return line.substring(line.indexOf(marker) + marker.length());
            }
            System.err.println(line);
        }
        throw new IOException(died());
    }

    String died() {
        return name + " (process " + process.pid() + ") died";
    }

    @Override
    public void close() {

        process.destroyForcibly().onExit().join();
    }
}
