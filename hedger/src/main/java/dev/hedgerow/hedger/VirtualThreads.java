package dev.hedgerow.hedger;

import java.lang.reflect.Method;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Reaches virtual threads by reflection, because the library also runs on Java 17, which has none. */
final class VirtualThreads {
    private static final int FIRST_RELEASE = 21;
    private static final @Nullable VirtualThreads SUPPORT =
            Runtime.version().feature() >= FIRST_RELEASE ? new VirtualThreads() : null;

    private final Method isVirtual;

    /** Holds no thread between tasks, so it needs no closing. */
    private final Executor threadPerTask;

    private VirtualThreads() {
        try {
            isVirtual = Thread.class.getMethod("isVirtual");
            threadPerTask = (Executor)
                    Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
        } catch (ReflectiveOperationException missing) {
            throw new LinkageError("this Java should have virtual threads", missing);
        }
    }

    /** Returns an executor of virtual threads if the calling thread is one, and otherwise the given executor. */
    static Executor ifCallerIsOneElse(Executor platformThreads) {
        return SUPPORT != null && isCallerOne() ? SUPPORT.threadPerTask : platformThreads;
    }

    /** Whether the calling thread is a virtual one. */
    static boolean isCallerOne() {
        try {
            return SUPPORT != null && (Boolean) SUPPORT.isVirtual.invoke(Thread.currentThread());
        } catch (ReflectiveOperationException impossible) {
            throw new LinkageError("Thread.isVirtual is public and throws nothing", impossible);
        }
    }
}
