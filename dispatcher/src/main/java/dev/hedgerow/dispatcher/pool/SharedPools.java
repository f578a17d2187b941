package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.dispatcher.transport.UsualHost;
import java.util.List;

/** What the {@link PoolSet}s of a dispatcher's event loops have in common. Any thread may call it. */
public final class SharedPools {
    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;

    final SharedLimit payloadMemory = new SharedLimit(MAX_PAYLOAD_BYTES);
    /** The votes by the pools' names. */
    final LeasedValues<String, UsualHost> usualHosts = new LeasedValues<>();

    private final int loops;
    /** The pools by their names and fixed settings, which are what tells a pool from the one that takes over from it. */
    private final LeasedValues<List<String>, SharedPool> pools = new LeasedValues<>();

    public SharedPools(int loops) {
        this.loops = loops;
    }

    int loops() {
        return loops;
    }

    /** Returns what one loop's pool shares with its like on the other loops. The pool closes it when it stops. */
    SharedPool open(PoolConfig config) {
        if (loops == 1) {
            return new SharedPool(false, () -> {});
        }
        List<String> key = List.of(config.name(), config.fixedSettings());
        return pools.acquire(key, () -> new SharedPool(true, () -> pools.release(key)));
    }
}
