package dev.hedgerow.testing;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.util.ResourceLeakDetector;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Has Netty track every buffer, and fails a test class after which one is found unreleased. JUnit applies it to every
 * test class of a module that depends on this one, through {@code META-INF/services}.
 */
public final class BufferLeakExtension implements BeforeAllCallback, AfterAllCallback {
    private static final long COLLECTION_TIMEOUT_MILLIS = 5000;
    private static final Queue<String> LEAKS = new ConcurrentLinkedQueue<>();

    @Override
    public void beforeAll(ExtensionContext context) {
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.PARANOID);
        ByteBufUtil.setLeakListener((type, records) -> LEAKS.add(records));
    }

    @Override
    public void afterAll(ExtensionContext context) throws InterruptedException {
        requireNoLeaks();
    }

    /**
     * Fails if a buffer has leaked since the last call. It collects garbage and allocates first, because Netty learns of a
     * leak only once the buffer has been collected, and reports it at the next allocation.
     */
    static void requireNoLeaks() throws InterruptedException {
        // References are queued in batches, so the second collection's proves that the first's are all in.
        collectGarbage();
        collectGarbage();
        ByteBufAllocator.DEFAULT.buffer(1).release();
        List<String> leaks = List.copyOf(LEAKS);
        LEAKS.clear();
        if (!leaks.isEmpty()) {
            throw new AssertionError("a buffer was never released:" + String.join("\n", leaks));
        }
    }

    private static void collectGarbage() throws InterruptedException {
        ReferenceQueue<Object> collected = new ReferenceQueue<>();
        Reference<Object> marker = new WeakReference<>(new Object(), collected);
        System.gc();
        if (collected.remove(COLLECTION_TIMEOUT_MILLIS) != marker) {
            throw new AssertionError("the JVM did not collect garbage when asked, so leaks cannot be found");
        }
    }
}
