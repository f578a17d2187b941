package dev.hedgerow.config;

/**
 * A route's rules for when a copy's response wins, and when it fails.
 *
 * @param winAt how much of a response that has not failed must have come
 * @param holdLimitBytes how much of an undecided response is held back. A response that outgrows it wins
 */
public record WinRules(WinAt winAt, FailureRules failsOn, int holdLimitBytes) {
    /** The moments at which a response can win. */
    public enum WinAt {
        HEADERS,
        /** The first byte of the body, or for server-sent events the first whole event with data. */
        FIRST_DATA,
        END
    }

    /** The hold limit of a route that {@linkplain #awaitsBody awaits the body} and sets none. */
    public static final int DEFAULT_HOLD_LIMIT_BYTES = 1 << 20;

    /** The rules where a scenario gives none. Only a gRPC call is then held back, until its first message is whole. */
    public static final WinRules DEFAULT = new WinRules(WinAt.HEADERS, FailureRules.DEFAULT, 64 << 10);

    /** Whether a response's head is not enough to let it win. */
    public boolean awaitsBody() {
        return winAt != WinAt.HEADERS || failsOn.json() != null;
    }

    /** Whether the verdict may depend on what the body says, so that a compressed one must be decompressed. */
    public boolean readsContent() {
        return winAt == WinAt.FIRST_DATA || failsOn.json() != null;
    }
}
