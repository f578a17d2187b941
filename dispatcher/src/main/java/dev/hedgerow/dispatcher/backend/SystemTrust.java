package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.wire.Tls;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** Holds the authorities that this JVM trusts, which are read once, when they are first needed. */
final class SystemTrust {
    private static Tls.@Nullable Trust trust;

    private SystemTrust() {}

    /** Returns those authorities. The first call reads a file, so it must not be made on the loop. */
    static synchronized Tls.Trust get() {
        if (trust == null) {
            try {
                trust = Tls.Trust.system();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return trust;
    }
}
