package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Starts the packaged jar as operating-system processes. Closing it kills those that are left, and fails the test if any
 * of them reported a leaked Netty buffer.
 */
public final class ProcessFixture implements AutoCloseable {
    /**
     * The JVM options with which a server reports leaked buffers. A leak shows only once its buffer has been collected, so
     * a small young generation keeps collections coming.
     */
    private static final List<String> LEAK_DETECTION_OPTIONS =
            List.of("-Dio.netty.leakDetection.level=paranoid", "-Dio.netty.leakDetection.targetRecords=0", "-Xmn2m");

    private final Path folder;
    private final List<HedgerowProcess> started = new ArrayList<>();

    /** Makes a fixture whose processes run in the folder, and write their output to files there. */
    public ProcessFixture(Path folder) {
        this.folder = folder;
    }

    /** Starts a command without the optimising compiler, whose work a short-lived process does not repay. */
    public HedgerowProcess start(String... args) throws IOException {
        return start(List.of("-XX:TieredStopAtLevel=1"), args);
    }

    /** Starts a command with other JVM options. A dispatcher skips its warm-up, which would add seconds to every test. */
    public HedgerowProcess start(List<String> jvmOptions, String... args) throws IOException {
        List<String> words = new ArrayList<>(List.of(args));
        if (args.length > 0 && args[0].equals("dispatcher")) {
            words.add(1, "--no-warmup");
        }
        return startAsGiven(jvmOptions, words.toArray(String[]::new));
    }

    /** Starts a command with no flag added, so a dispatcher warms up. */
    public HedgerowProcess startAsGiven(List<String> jvmOptions, String... args) throws IOException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:+UseSerialGC"));
        if (args.length > 0 && List.of("worker", "dispatcher").contains(args[0])) {
            command.addAll(LEAK_DETECTION_OPTIONS);
        }
        command.addAll(jvmOptions);
        command.addAll(List.of("-jar", System.getProperty("hedgerow.jar")));
        command.addAll(List.of(args));
        Path out = folder.resolve(started.size() + ".out");
        Path err = folder.resolve(started.size() + ".err");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        HedgerowProcess running = new HedgerowProcess(process, out, err);
        started.add(running);
        return running;
    }

    @Override
    public void close() {
        started.forEach(running -> running.process().destroyForcibly().onExit().join());
        assertThat(started).allSatisfy(running -> assertThat(running.err()).doesNotContain("LEAK:"));
    }
}
