package dev.hedgerow.wire;

import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.internal.tcnative.SSL;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Lets a BoringSSL engine go on writing after the peer's close_notify, as TLS 1.3 and BoringSSL itself allow. Netty 4.2.21
 * closes both directions at that alert, so a client that sends it after its request would get no response. It has no setting
 * for this, but leaves the alert alone if a private field says that one has come already.
 */
final class BoringSslHalfClosure {
    private static final @Nullable VarHandle RECEIVED_SHUTDOWN = findField();

    private BoringSslHalfClosure() {}

    /** Whether this Netty has the field, and lets it be set. */
    static boolean isPossible() {
        return RECEIVED_SHUTDOWN != null;
    }

    /** Stops the engine from acting on a close_notify. Its user must then ask {@link #hasInputEnded} after each record. */
    static void allow(ReferenceCountedOpenSslEngine engine) {
        if (RECEIVED_SHUTDOWN != null) {
            RECEIVED_SHUTDOWN.set(engine, true);
        }
    }

    static boolean hasInputEnded(ReferenceCountedOpenSslEngine engine) {
        long ssl = engine.sslPointer();
        return ssl != 0 && (SSL.getShutdown(ssl) & SSL.SSL_RECEIVED_SHUTDOWN) != 0;
    }

    private static @Nullable VarHandle findField() {
        try {
            return MethodHandles.privateLookupIn(ReferenceCountedOpenSslEngine.class, MethodHandles.lookup())
                    .findVarHandle(ReferenceCountedOpenSslEngine.class, "receivedShutdown", boolean.class);
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }
}
