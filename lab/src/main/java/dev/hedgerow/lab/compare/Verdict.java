package dev.hedgerow.lab.compare;

import java.util.List;

/** What {@code --check} found wrong, if anything. */
public record Verdict(List<String> failures) {
    public Verdict {
        failures = List.copyOf(failures);
    }

    public boolean passed() {
        return failures.isEmpty();
    }
}
