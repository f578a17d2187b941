package dev.hedgerow.lab.samples;

import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One request, as a file has it.
 *
 * @param value its latency as written
 * @param fields gives null for what the file does not say
 */
record LoggedRequest(long line, String value, Function<RequestField, @Nullable String> fields) {
    private static final Set<String> FAILURES = Set.of(
            "failed", "fail", "failure", "error", "ko", "timeout", "timed_out", "timed out", "rejected", "unsent");
    private static final Set<String> NO_ERROR = Set.of("", "false", "no", "none", "null", "nil", "-", "ok", "n/a");

    enum Ending {
        ANSWERED,
        FAILED,
        /** The client went away first, as under nginx's status 499. */
        ABANDONED
    }

    /** Empty if the file does not say. */
    String get(RequestField field) {
        return Objects.requireNonNullElse(fields.apply(field), "");
    }

    Ending ending(boolean http) {
        String status = word(RequestField.STATUS);
        String outcome = word(RequestField.OUTCOME);
        if ((http && status.equals("499")) || outcome.equals("aborted")) {
            return Ending.ABANDONED;
        }
        boolean badStatus = (status.length() == 3 && status.charAt(0) == '5')
                || status.equals("0")
                || status.equals("000")
                || status.equals("-1");
        String success = word(RequestField.SUCCESS);
        String error = word(RequestField.ERROR);
        // A column of numbers that is called error may be a measurement's, unless they are flags.
        boolean hasError = !NO_ERROR.contains(error) && (error.equals("1") || !NumberParser.isNumber(error));
        return (http && badStatus)
                        || FAILURES.contains(status)
                        || FAILURES.contains(outcome)
                        || success.equals("false")
                        || success.equals("0")
                        || hasError
                ? Ending.FAILED
                : Ending.ANSWERED;
    }

    IllegalArgumentException fault(String what) {
        return new IllegalArgumentException("line " + line + ": " + what);
    }

    /** In lower case, and without the decimals that a data frame gives to whole numbers. */
    String word(RequestField field) {
        String word = get(field).toLowerCase(Locale.ROOT);
        return word.endsWith(".0") || word.endsWith(",0") ? word.substring(0, word.length() - 2) : word;
    }
}
