package dev.hedgerow.common;

import java.util.concurrent.ThreadFactory;

/** Makes threads that do not keep the JVM alive, and gives them all the same name for thread dumps. */
public record DaemonThreads(String name) implements ThreadFactory {
    @Override
    public Thread newThread(Runnable task) {
        Thread thread = new Thread(task, name);
        thread.setDaemon(true);
        return thread;
    }
}
