package dev.hedgerow.testing.system.http2;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.OutsidePrograms;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.ProcessFixture;
import dev.hedgerow.wire.Address;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Starts the packaged proxy and the outside programs of one test, all in one folder. Closing it kills them. */
public final class Testbed implements AutoCloseable {
    /** The flags with which the proxy's port speaks TLS, given the files of {@code Certificates.issue}. */
    static final String TLS_FLAGS = "--tls-cert=cert.pem --tls-key=key.pem";

    /** The flags with which every request that may run twice has two copies from the start. */
    public static final String ALWAYS_COPY_FLAGS = "--set=policy.type=fork --set=policy.budget=200%";

    private static final Path INTEROP_BUILD = Path.of("../interop/target").toAbsolutePath();

    private final Path folder;
    private final ProcessFixture proxies;
    private final List<Process> started = new ArrayList<>();

    public Testbed(Path folder) {
        this.folder = folder;
        proxies = new ProcessFixture(folder);
    }

    /** Starts a proxy with these space-separated flags, and waits until all its backends are ready. */
    public HedgerowProcess proxy(List<String> backendUrls, String flags) throws IOException {
        List<String> args = new ArrayList<>(List.of("dispatcher", "--http=0", "--admin=0"));
        backendUrls.forEach(url -> args.add("--backend=" + url));
        if (backendUrls.get(0).startsWith("h2://")) {
            args.add("--tls-ca=cert.pem");
        }
        args.addAll(words(flags));
        HedgerowProcess proxy = proxies.start(args.toArray(String[]::new));
        awaitReadyBackends(proxy, backendUrls.size());
        return proxy;
    }

    static void awaitReadyBackends(HedgerowProcess proxy, int count) {
        eventually()
                .untilAsserted(() -> assertThat(proxy.meter("hedgerow_worker_ready"))
                        .as("ready backends of a proxy that logged:%n%s", proxy.err())
                        .isEqualTo(count));
    }

    public static int portOf(HedgerowProcess proxy) {
        return Address.parse(proxy.address("http")).port();
    }

    /** Returns the URL of an HTTP/2 backend on loopback. Under TLS it has the name that the certificate has. */
    static String backendUrl(int port, boolean tls) {
        return (tls ? "h2://localhost:" : "h2c://127.0.0.1:") + port;
    }

    /** Starts an installed program. The line holds its name and its arguments, separated by spaces. */
    public OutsideProcess start(String line) throws IOException {
        List<String> command = new ArrayList<>(words(line));
        command.set(0, OutsidePrograms.require(command.get(0)).toString());
        return start(command);
    }

    /** Runs an installed program until it succeeds, and returns what it printed. */
    public String run(String line) throws IOException, InterruptedException {
        return start(line).finish();
    }

    /** Starts a script that imports grpcio. The line holds the name of a resource of this package, and arguments. */
    OutsideProcess startPython(String line) throws IOException {
        copyResource(words(line).get(0));
        return start(concat(List.of(OutsidePrograms.requirePythonWith("grpc").toString(), "-u"), words(line)));
    }

    /** Starts a class of these tests as a program. */
    OutsideProcess startJava(Class<?> main) throws IOException {
        return startJvm(System.getProperty("java.class.path"), main.getName());
    }

    /** Starts a program of {@code testing/interop}. The line holds any JVM options, the class and its arguments. */
    OutsideProcess startInterop(String line) throws IOException {
        Path libraries = INTEROP_BUILD.resolve("classpath");
        assertThat(libraries).as("what the profile all-tests builds").exists();
        return startJvm(INTEROP_BUILD.resolve("classes") + File.pathSeparator + Files.readString(libraries), line);
    }

    /** Copies a resource of this package into the folder. */
    void copyResource(String name) throws IOException {
        try (InputStream resource = Testbed.class.getResourceAsStream(name)) {
            Files.copy(resource, folder.resolve(name), StandardCopyOption.REPLACE_EXISTING);
        }
    }

    /** Starts a command as it stands. */
    public OutsideProcess start(List<String> command) throws IOException {
        Path output = folder.resolve("outside-" + started.size() + ".log");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        // curl and gRPC would send even loopback requests to a proxy that the environment names.
        builder.environment()
                .keySet()
                .removeIf(name -> name.toLowerCase(Locale.ROOT).endsWith("_proxy"));
        Process process = builder.start();
        started.add(process);
        return new OutsideProcess(process, output);
    }

    @Override
    public void close() {
        for (Process process : started) {
            List<ProcessHandle> children = process.descendants().toList();
            process.destroyForcibly().onExit().join();
            children.forEach(ProcessHandle::destroyForcibly);
        }
        proxies.close();
    }

    private OutsideProcess startJvm(String classPath, String line) throws IOException {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        return start(
                concat(List.of(java, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", classPath), words(line)));
    }

    private static List<String> words(String line) {
        return Stream.of(line.split(" ", -1)).filter(word -> !word.isEmpty()).toList();
    }

    private static List<String> concat(List<String> first, List<String> second) {
        return Stream.concat(first.stream(), second.stream()).toList();
    }
}
