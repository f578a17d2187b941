package dev.hedgerow.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.SpellingSuggester;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.logging.LogManager;
import java.util.logging.Logger;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. It turns every error into one line and an exit status. */
@Command(
        name = "hedgerow",
        description = "Cuts tail latency by sending a job to several workers and cancelling the losers.",
        subcommands = {
            RunCommand.class,
            SimulateCommand.class,
            PredictCommand.class,
            PlanCommand.class,
            ReportCommand.class,
            WorkerCommand.class,
            DispatcherCommand.class,
            LoadgenCommand.class,
            PointDispatcherCommand.class,
            LoadClassesCommand.class
        },
        footerHeading = "%nFor example:%n",
        footer = "  hedgerow run examples/first-run.yaml",
        mixinStandardHelpOptions = true,
        sortOptions = false,
        versionProvider = VersionProvider.class,
        scope = ScopeType.INHERIT)
public final class Main {
    private static final int EXIT_FAILED = 1;
    private static final int EXIT_BAD_INPUT = 2;

    private static final Map<String, String> DEFAULT_PROPERTIES = Map.of(
            "java.util.logging.manager",
            KeepOpenLogManager.class.getName(),
            "java.util.logging.SimpleFormatter.format",
            "%1$tF %1$tT %5$s%6$s%n",
            // Leak detection takes a stack trace for one buffer in 128, which shows in the tail.
            "io.netty.leakDetection.level",
            "disabled",
            // The pooled allocator has a shorter path for small buffers than the adaptive one.
            "io.netty.allocator.type",
            "pooled",
            // This makes epoll always wait on a timerfd. Otherwise it may wait in whole milliseconds for longer timers.
            "io.netty.channel.epoll.epollWaitThreshold",
            "0",
            // Without these limits, a few clients that never finish a request, or never read, would hold the admin
            // port.
            "sun.net.httpserver.maxReqTime",
            "5",
            "sun.net.httpserver.maxRspTime",
            "10",
            "jdk.httpserver.maxConnections",
            "256");

    /**
     * Keeps the log's handlers open at shutdown. The JDK's own manager drops them, and with them whatever is logged
     * during a drain.
     */
    public static final class KeepOpenLogManager extends LogManager {
        @Override
        public void reset() {}
    }

    private Main() {}

    /** Returns the parser of all commands, with handlers that print each error as one line. */
    static CommandLine commands() {
        return new CommandLine(new Main())
                .setExpandAtFiles(false)
                .setParameterExceptionHandler(Main::reportUsageError)
                .setExecutionExceptionHandler((error, command, parsed) -> reportError(error));
    }

    public static void main(String[] args) {
        DEFAULT_PROPERTIES.forEach(System.getProperties()::putIfAbsent);
        // Scenarios and JSON are UTF-8 whatever the locale says.
        System.setOut(new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8));
        System.setErr(new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8));
        // This creates the log's handlers now. The JDK creates them on first use, but never during a shutdown.
        var unused = Logger.getLogger("").getHandlers();
        CommandLine commands = commands();
        if (args.length == 0) {
            commands.usage(System.err);
            System.exit(EXIT_BAD_INPUT);
        }
        try {
            System.exit(commands.execute(args));
        } catch (OutOfMemoryError e) {
            System.exit(reportError(e));
        }
    }

    /**
     * Prints what is wrong with the arguments, with the nearest known word for an unknown one, and returns the exit
     * status.
     */
    private static int reportUsageError(ParameterException error, String[] args) {
        String command = error.getCommandLine().getCommandSpec().qualifiedName();
        String message = error.getMessage();
        if (error instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            String word = unmatched.getUnmatched().get(0);
            Set<String> known = word.startsWith("-")
                    ? error.getCommandLine().getCommandSpec().optionsMap().keySet()
                    : error.getCommandLine().getSubcommands().keySet();
            message = "'" + word + "' is not known here"
                    + SpellingSuggester.nearest(word, known)
                            .map(near -> "; did you mean " + near + "?")
                            .orElse(".");
        } else {
            message += ".";
        }
        System.err.println("hedgerow: " + message + " See '" + command + " --help'.");
        return EXIT_BAD_INPUT;
    }

    /** Prints why a command failed, and returns the exit status. */
    private static int reportError(Throwable error) {
        Throwable cause = error;
        while ((cause instanceof CompletionException
                        || cause instanceof ExecutionException
                        || cause instanceof UncheckedIOException)
                && cause.getCause() != null) {
            cause = cause.getCause();
        }
        String message;
        if (cause instanceof OutOfMemoryError) {
            message = "out of memory; allow more, as in HEDGEROW_JAVA_OPTS=-Xmx4g";
        } else if (cause instanceof BadInputException || cause instanceof IOException) {
            message = cause.getMessage();
        } else {
            message = "internal error: " + cause
                    + Arrays.stream(cause.getStackTrace())
                            .findFirst()
                            .map(frame -> " at " + frame)
                            .orElse("");
        }
        if (!isShuttingDown()) {
            System.err.println("hedgerow: " + message);
        }
        return cause instanceof BadInputException ? EXIT_BAD_INPUT : EXIT_FAILED;
    }

    /** Returns whether the JVM is shutting down. After Ctrl-C the children die first, which is no error to report. */
    private static boolean isShuttingDown() {
        try {
            Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
            return false;
        } catch (IllegalStateException e) {
            return true;
        }
    }
}
