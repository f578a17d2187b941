package dev.hedgerow.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds what a mistyped word was meant to be. */
public final class SpellingSuggester {
    private SpellingSuggester() {}

    /** Returns the known word that is most like this one, or nothing if none is close. */
    public static Optional<String> nearest(String word, Collection<String> known) {
        String typed = word.substring(0, Math.min(word.length(), 100)).toLowerCase(Locale.ROOT);
        return known.stream()
                .filter(other -> 2 * distance(typed, other) <= Math.max(typed.length(), other.length())
                        || (typed.length() > 2 && other.startsWith(typed)))
                .min(Comparator.comparingInt(other -> distance(typed, other)));
    }

    /** Returns the fix for an error message: the nearest known word, or else the list of them all. */
    static String suggest(String word, Collection<String> known) {
        return nearest(word, known)
                .map(near -> "did you mean '" + near + "'?")
                .orElse("use one of " + String.join(", ", known));
    }

    /** Returns the Levenshtein distance between two words. */
    private static int distance(String a, String b) {
        int[] row = IntStream.rangeClosed(0, b.length()).toArray();
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 1; j <= b.length(); j++) {
                int changed = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
