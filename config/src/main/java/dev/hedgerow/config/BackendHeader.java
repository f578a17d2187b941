package dev.hedgerow.config;

import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A header field that a scenario sets for a backend. Its value is taken for a secret, and only {@link #value} shows it. */
public final class BackendHeader {
    /** What stands in place of a secret. */
    public static final String HIDDEN = "(hidden)";

    private static final int MAX_VALUE_CHARS = 16 << 10;
    private static final Pattern CREDENTIAL_NAME = Pattern.compile("(?i)auth|key|token|secret|passw|cookie|sig|^code$");

    private final String name;
    /** The value, or the part of it that comes before the file's text. */
    private final String text;

    private final @Nullable SecretFile file;

    private final boolean isCredential;

    /** Makes a field whose value is written in the scenario. */
    BackendHeader(String name, String text) {
        this(name, text, null, namesCredential(name));
    }

    /** Makes a field whose value comes from the environment, or from the file if there is one. */
    BackendHeader(String name, String text, @Nullable SecretFile file) {
        this(name, text, file, true);
    }

    private BackendHeader(String name, String text, @Nullable SecretFile file, boolean isCredential) {
        this.isCredential = isCredential;
        this.name = name;
        this.text = text;
        this.file = file;
    }

    /** Whether a header or a parameter of this name usually holds a credential. */
    public static boolean namesCredential(String name) {
        return CREDENTIAL_NAME.matcher(name).find();
    }

    /**
     * Returns a secret without the space around it.
     *
     * @throws IllegalArgumentException with a reason that does not quote the text, if that cannot be a header's value
     */
    static String checkedValue(String text) {
        String value = text.strip();
        if (value.isEmpty()) {
            throw new IllegalArgumentException("it is empty");
        } else if (value.length() > MAX_VALUE_CHARS) {
            throw new IllegalArgumentException("it has over " + MAX_VALUE_CHARS + " characters");
        } else if (value.chars().anyMatch(c -> c != '\t' && Character.isISOControl(c))) {
            throw new IllegalArgumentException("it has several lines or a control character, which no header may have");
        }
        return value;
    }

    public String name() {
        return name;
    }

    /** Whether a response must not repeat the value. Other values, such as a media type, have their place in one. */
    public boolean isCredential() {
        return isCredential;
    }

    /** Returns the present value, without reading any file. If it is empty, the backend is to get no such field at all. */
    public String value() {
        return file == null ? text : text + file.text();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof BackendHeader header
                && name.equals(header.name)
                && text.equals(header.text)
                && isCredential == header.isCredential
                && Objects.equals(file, header.file);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }

    @Override
    public String toString() {
        return name + ": " + HIDDEN;
    }
}
