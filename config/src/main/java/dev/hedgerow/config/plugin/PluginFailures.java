package dev.hedgerow.config.plugin;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.policy.PluginPolicy;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Words the failures of users' policies, and passes them to the process's handler. What should follow a failure depends
 * on the command and not on the scenario, so a process has one handler, as it has for uncaught exceptions.
 */
public final class PluginFailures {
    private static final int MAX_CHARS = 400;
    private static final int MAX_CAUSES = 10;

    private static volatile Consumer<BadInputException> handler = failure -> {
        throw failure;
    };

    private PluginFailures() {}

    /**
     * Replaces the handler, which at first throws and so ends a simulation. It is called on the scheduler's thread. If it
     * returns, that scheduler goes on without the policy.
     */
    public static void handleWith(Consumer<BadInputException> newHandler) {
        handler = newHandler;
    }

    /**
     * Returns what tells the handler that a policy has failed in a scheduler. A dispatcher has a scheduler on each event loop, and
     * the handler hears only of the first failure that it survives.
     */
    public static PluginPolicy.FailureHandler handlerFor(PluginClass policy) {
        return new PluginPolicy.FailureHandler() {
            private volatile boolean hasFailed;

            @Override
            public synchronized void failed(String method, Throwable error) {
                if (!hasFailed) {
                    handler.accept(describe(policy, method, error));
                    hasFailed = true;
                }
            }

            @Override
            public boolean hasFailed() {
                return hasFailed;
            }
        };
    }

    /** Returns an exception whose message is one line, with the place in the user's code and what went wrong there. */
    public static BadInputException describe(PluginClass policy, String method, Throwable thrown) {
        Throwable error = unwrap(thrown);
        if (error instanceof BadInputException inScenario) {
            return inScenario;
        }
        Optional<StackTraceElement> frame = usersFrame(policy, error);
        // A rule that is checked after the user's method has returned leaves no frame, and its message says it all.
        String what = frame.isEmpty() && error instanceof IllegalStateException
                ? String.valueOf(error.getMessage())
                : error.toString().replaceFirst("^java\\.(lang|util)\\.(?=[A-Z])", "");
        return new BadInputException(frame.map(found -> place(policy, found)).orElse(policy.path()) + ": "
                + policy.name() + " failed in " + method + ": " + oneLine(what));
    }

    /** Returns the text without line breaks or other control characters, and cut short if it is long. */
    static String oneLine(String text) {
        String line = text.replaceAll("[\\p{Cc}\\s]+", " ").strip();
        return line.length() <= MAX_CHARS ? line : line.substring(0, MAX_CHARS) + " ...";
    }

    /** Takes off the wrappers that the JVM and {@link PluginClass#instantiate} put around what the user's code threw. */
    private static Throwable unwrap(Throwable thrown) {
        return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .filter(error ->
                        !(error instanceof CompletionException || error instanceof ExceptionInInitializerError))
                .findFirst()
                .orElse(thrown);
    }

    /** Returns the innermost frame of the plugin. One in the policy's own package comes before those of its libraries. */
    private static Optional<StackTraceElement> usersFrame(PluginClass policy, Throwable error) {
        List<StackTraceElement> frames = Arrays.stream(error.getStackTrace())
                .filter(frame -> PluginLoader.LOADER_NAME.equals(frame.getClassLoaderName()))
                .toList();
        return frames.stream()
                .filter(frame -> packageOf(frame).equals(policy.type().getPackageName()))
                .findFirst()
                .or(() -> frames.stream().findFirst());
    }

    private static String packageOf(StackTraceElement frame) {
        return frame.getClassName()
                .substring(0, Math.max(0, frame.getClassName().lastIndexOf('.')));
    }

    private static String place(PluginClass policy, StackTraceElement frame) {
        String file = PluginFile.isJar(policy.path())
                ? policy.path() + ": " + Objects.requireNonNullElse(frame.getFileName(), frame.getClassName())
                : policy.path();
        return frame.getLineNumber() > 0 ? file + ":" + frame.getLineNumber() : file;
    }
}
