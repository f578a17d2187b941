package dev.hedgerow.core.kind;

/**
 * Recognises the segments of a path that are ids by their form: numbers, dates, UUIDs, hashes, tokens and e-mail addresses.
 * The proxy asks for every request, so finding an id allocates nothing.
 */
public final class PathIds {
    /** The longest ending that is kept after an id, such as {@code .tar.gz} or {@code :cancel}. */
    private static final int MAX_SUFFIX_CHARS = 16;
    /** Names such as {@code oauth2} and {@code sha256} have fewer digits than this. */
    private static final int MIN_ID_DIGITS = 4;
    /** The length of Git's short hashes. */
    private static final int MIN_SHORT_HASH_CHARS = 7;

    private static final int MIN_TOKEN_CHARS = 16;
    /** A token switches between digits and cases at least so often in ways that a name in camel case does not. */
    private static final int MIN_TOKEN_SWITCHES = 4;

    private PathIds() {}

    /** Returns the path with each id replaced by *, so that {@code /users/7.json} becomes {@code /users/*.json}. */
    public static String fold(String path) {
        StringBuilder folded = new StringBuilder(path.length());
        int copied = 0;
        for (int slash = path.indexOf('/'); slash >= 0; ) {
            int start = slash + 1;
            slash = path.indexOf('/', start);
            int idEnd = idEnd(path, start, slash < 0 ? path.length() : slash);
            if (idEnd > start) {
                folded.append(path, copied, start).append('*');
                copied = idEnd;
            }
        }
        return folded.append(path, copied, path.length()).toString();
    }

    /**
     * Returns where the id ends with which the segment from {@code start} up to {@code end} begins, or {@code start} if it
     * has none. What follows an id is a file's extension or a verb after a colon.
     */
    public static int idEnd(String path, int start, int end) {
        for (int index = Math.max(start + 1, end - MAX_SUFFIX_CHARS); index < end - 1; index++) {
            if ((path.charAt(index) == '.' || path.charAt(index) == ':') && isLetter(path.charAt(index + 1))) {
                if (isId(path, start, index)) {
                    return index;
                }
                break;
            }
        }
        return isId(path, start, end) ? end : start;
    }

    private static boolean isId(String path, int start, int end) {
        int digits = 0;
        int letters = 0;
        boolean isHex = true;
        for (int index = start; index < end; index++) {
            char c = path.charAt(index);
            if (index > start && (c == '@' || path.startsWith("%40", index))) {
                return true;
            } else if (c == '%') {
                // The digits of an escape belong to a character of a word, in whatever script.
                index += 2;
                letters++;
                isHex = false;
            } else if (isDigit(c)) {
                digits++;
            } else if (c != '-') {
                letters += Character.isLetter(c) ? 1 : 0;
                isHex &= (c >= 'a' && c <= 'f') || (c >= 'A' && c <= 'F');
            }
        }
        int length = end - start;
        boolean hasBase64Padding = length > 1 && path.charAt(end - 1) == '=';
        return hasBase64Padding
                || digits >= (letters == 0 ? 1 : MIN_ID_DIGITS)
                || (isHex && digits > 0 && length >= MIN_SHORT_HASH_CHARS)
                || (length >= MIN_TOKEN_CHARS && (isHex || switches(path, start, end) >= MIN_TOKEN_SWITCHES));
    }

    /** Counts the places where a digit meets a letter, or where two capitals follow a small letter. */
    private static int switches(String path, int start, int end) {
        int switches = 0;
        for (int index = start; index < end - 1; index++) {
            char c = path.charAt(index);
            char next = path.charAt(index + 1);
            if (c == '%') {
                index += 2;
            } else if (isDigit(c) ? isLetter(next) : isLetter(c) && isDigit(next)) {
                switches++;
            } else if (isSmall(c) && isCapital(next) && index + 2 < end && isCapital(path.charAt(index + 2))) {
                switches++;
            }
        }
        return switches;
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    private static boolean isLetter(char c) {
        return isSmall(c) || isCapital(c);
    }

    private static boolean isSmall(char c) {
        return c >= 'a' && c <= 'z';
    }

    private static boolean isCapital(char c) {
        return c >= 'A' && c <= 'Z';
    }
}
