package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.util.List;

/**
 * A shared secret. It may have several values: the first is the one presented, and all are accepted, so that a token
 * can be changed one process at a time. Neither {@link #toString} nor an error shows a value.
 */
public final class Token {
    private static final int MAX_CHARS = 512;
    private static final int MAX_VALUES = 16;

    private final List<String> values;

    private Token(List<String> values) {
        this.values = values;
    }

    /** Parses a token with one value on each line. Blank lines and the space around a value do not count. */
    public static Token of(String text) {
        List<String> values =
                text.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
        if (values.isEmpty()) {
            throw new IllegalArgumentException("the token is empty; make one with: openssl rand -hex 32");
        }
        if (values.size() > MAX_VALUES
                || !values.stream().allMatch(value -> value.matches("[!-~]{1," + MAX_CHARS + "}"))) {
            throw new IllegalArgumentException("a token is up to " + MAX_CHARS
                    + " ASCII characters without spaces, and there may be " + MAX_VALUES + ", one a line");
        }
        return new Token(values);
    }

    /** Returns the value to present to a peer. It must never be logged. */
    public String secret() {
        return values.get(0);
    }

    /**
     * Returns whether {@code presented} is one of the values. The time taken depends only on the length of
     * {@code presented}, so it reveals nothing about the secret.
     */
    public boolean accepts(String presented) {
        byte[] theirs = presented.getBytes(UTF_8);
        boolean accepted = false;
        for (String value : values) {
            accepted |= MessageDigest.isEqual(theirs, value.getBytes(UTF_8));
        }
        return accepted;
    }

    @Override
    public String toString() {
        return "Token[hidden]";
    }
}
