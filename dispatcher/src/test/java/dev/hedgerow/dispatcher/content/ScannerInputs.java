package dev.hedgerow.dispatcher.content;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.Random;

/** Splits, cuts and mutates the input of a scanner. */
final class ScannerInputs {
    private ScannerInputs() {}

    /** Gives the sink the bytes in parts of random sizes, each within an array that is overwritten afterwards. */
    static void feedInParts(byte[] input, Random random, ByteSink sink) {
        int longestPart = 1 << random.nextInt(8);
        for (int start = 0; start < input.length; ) {
            int length = Math.min(input.length - start, 1 + random.nextInt(longestPart));
            byte[] padded = new byte[length + 2];
            System.arraycopy(input, start, padded, 1, length);
            sink.accept(padded, 1, 1 + length);
            Arrays.fill(padded, (byte) '?');
            start += length;
        }
    }

    /** Returns the input as it is, cut short, or with a few bytes replaced by some of {@code alphabet}. */
    static byte[] perhapsDamaged(byte[] input, Random random, String alphabet) {
        byte[] replacements = alphabet.getBytes(UTF_8);
        byte[] result = input.clone();
        int choice = input.length == 0 ? 0 : random.nextInt(4);
        if (choice == 1) {
            return Arrays.copyOf(input, random.nextInt(input.length));
        }
        for (int left = choice == 2 ? 1 + random.nextInt(2) : 0; left > 0; left--) {
            result[random.nextInt(result.length)] = replacements[random.nextInt(replacements.length)];
        }
        return result;
    }

    static String pick(Random random, String... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
