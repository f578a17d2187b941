package dev.hedgerow.lab.terminal;

/** Makes text from files and peers safe to print. */
public final class TerminalText {
    private TerminalText() {}

    /** Replaces each control character with a space, so that the text cannot send escape sequences to a terminal. */
    public static String printable(String text) {
        return text.replaceAll("\\p{Cc}", " ");
    }
}
