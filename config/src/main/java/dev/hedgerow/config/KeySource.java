package dev.hedgerow.config;

/**
 * A route's {@code key}: the part of a request that chooses its workers.
 *
 * @param name the name of the parameter, field or cookie. It is empty for the path
 */
public record KeySource(Part part, String name) {
    /** The parts of a request that can hold a key. */
    public enum Part {
        QUERY,
        HEADER,
        COOKIE,
        PATH
    }

    public static final KeySource PATH = new KeySource(Part.PATH, "");
}
