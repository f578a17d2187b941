package dev.hedgerow.common;

import java.util.concurrent.ThreadFactory;

/** Makes threads that do not keep the JVM alive, and that carry one name in a thread dump. */
public record DaemonThreads(String name) implements ThreadFactory {
    @Override
    public Thread newThread(Runnable task) {
        Thread thread = new Thread(task, name);
        thread.setDaemon(true);
        return thread;
    }
}
