package dev.hedgerow.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.annotation.Internal;

/**
 * Says which jobs belong on the same workers, as those of one user or one cached object do. Only a hash of the key is
 * kept, so it has a fixed size and holds no client's text.
 *
 * @param hash the 64-bit FNV-1a hash of the key's bytes. It must never change, or keys would move in an upgrade
 */
@Internal
public record JobKey(long hash) {
    private static final long FNV_OFFSET_BASIS = 0xcbf29ce484222325L;
    private static final long FNV_PRIME = 0x100000001b3L;

    /** Returns the key of the text's bytes in UTF-8. */
    public static JobKey of(String text) {
        return of(text.getBytes(UTF_8));
    }

    /** Returns the key of these bytes. */
    public static JobKey of(byte[] bytes) {
        long hash = FNV_OFFSET_BASIS;
        for (byte each : bytes) {
            hash = (hash ^ (each & 0xff)) * FNV_PRIME;
        }
        return new JobKey(hash);
    }
}
