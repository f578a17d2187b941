package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Evaluates the arithmetic between <code>${</code> and <code>}</code>. Times and percentages keep their units. */
final class ExpressionEvaluator {
    private static final int MAX_CHARS = 200;
    private static final MathContext DIGITS = new MathContext(12);
    private static final Pattern TOKEN =
            Pattern.compile("\\s*(?:([\\d.][\\d._]*(?:[eE][-+]?\\d+)?) ?([\\p{L}%]*)|\\$?([A-Za-z]\\w*)|(\\S))");

    /**
     * A number with its unit. A time is held in seconds, so that a number divided by a time is a rate per second.
     *
     * @param timePower 1 for a time, -1 for a rate and 0 for a plain number
     */
    private record Value(double number, int timePower, boolean percent) {}

    private final Deque<MatchResult> tokens;
    private final UnaryOperator<String> names;

    private ExpressionEvaluator(String text, UnaryOperator<String> names) {
        tokens = new ArrayDeque<>(TOKEN.matcher(text).results().toList());
        this.names = names;
    }

    /**
     * Returns the result as a scenario would write it.
     *
     * @param names gives the text that a name stands for
     * @throws IllegalArgumentException if the expression is wrong; the message gives the fix
     */
    static String evaluate(String text, UnaryOperator<String> names) {
        if (text.length() > MAX_CHARS) {
            throw new IllegalArgumentException(
                    "a calculation is over " + MAX_CHARS + " characters long; name its parts under let");
        }
        Value value = new ExpressionEvaluator(text, names).whole();
        if (!Double.isFinite(value.number) || Math.abs(value.timePower) > 1) {
            throw new IllegalArgumentException(
                    "'" + text + "' gives no number, time or rate; check its units and what it divides by");
        }
        if (value.timePower == 1) {
            return plain(value.number * 1000) + "ms";
        }
        return value.percent && value.timePower == 0 ? plain(value.number * 100) + "%" : plain(value.number);
    }

    private Value whole() {
        Value value = sum();
        if (!tokens.isEmpty()) {
            throw unexpected();
        }
        return value;
    }

    private Value sum() {
        Value left = product();
        for (int sign = take("+", "-"); sign != 0; sign = take("+", "-")) {
            Value right = product();
            if (left.timePower != right.timePower) {
                throw new IllegalArgumentException("a time cannot be added to a plain number; give both a unit");
            }
            left = new Value(left.number + sign * right.number, left.timePower, left.percent || right.percent);
        }
        return left;
    }

    private Value product() {
        Value left = factor();
        for (int power = take("*", "/"); power != 0; power = take("*", "/")) {
            Value right = factor();
            left = power > 0
                    ? new Value(
                            left.number * right.number, left.timePower + right.timePower, left.percent || right.percent)
                    : new Value(
                            left.number / right.number,
                            left.timePower - right.timePower,
                            left.percent && !right.percent);
        }
        return left;
    }

    private Value factor() {
        if (take("(")) {
            Value inner = sum();
            if (!take(")")) {
                throw unexpected();
            }
            return inner;
        }
        if (tokens.isEmpty() || tokens.element().group(4) != null) {
            throw unexpected();
        }
        MatchResult token = tokens.remove();
        if (token.group(3) == null) {
            return quantity(token);
        }
        String text = names.apply(token.group(3));
        Matcher named = TOKEN.matcher(text);
        if (!named.matches() || named.group(1) == null) {
            throw new IllegalArgumentException(
                    token.group(3) + " is '" + text + "', which is not a number, time or percentage to calculate with");
        }
        return quantity(named);
    }

    private static Value quantity(MatchResult token) {
        double number = QuantityParser.number(token.group(1));
        return switch (token.group(2)) {
            case "" -> new Value(number, 0, false);
            case "%" -> new Value(number / 100, 0, true);
            default -> new Value(number * QuantityParser.unit(token.group(2)).nanos() / Nanos.PER_SECOND, 1, false);
        };
    }

    /**
     * Consumes the next token if it is one of the two. Returns 1 for the operator, -1 for its inverse and 0 for
     * neither.
     */
    private int take(String operator, String inverse) {
        return take(operator) ? 1 : take(inverse) ? -1 : 0;
    }

    private boolean take(String symbol) {
        boolean found = !tokens.isEmpty() && symbol.equals(tokens.element().group(4));
        if (found) {
            tokens.remove();
        }
        return found;
    }

    private IllegalArgumentException unexpected() {
        return new IllegalArgumentException((tokens.isEmpty()
                        ? "a calculation ends too soon"
                        : "'" + tokens.element().group().strip() + "' is out of place in a calculation")
                + "; write one such as ${100% - p}, with + - * / and brackets");
    }

    private static String plain(double number) {
        return new BigDecimal(number, DIGITS)
                .setScale(15, RoundingMode.HALF_EVEN)
                .stripTrailingZeros()
                .toPlainString();
    }
}
