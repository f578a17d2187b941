package dev.hedgerow.core.draw;

/** What a draw is for. The codes are part of the wire protocol. */
public enum Purpose {
    ARRIVAL(1),
    SIZE(2),
    SERVICE(3),
    PLACEMENT(4),
    CLASS(5),
    ROLLOUT(6),
    GROUP(7),
    BACKOFF(8);

    final int code;

    Purpose(int code) {
        this.code = code;
    }
}
