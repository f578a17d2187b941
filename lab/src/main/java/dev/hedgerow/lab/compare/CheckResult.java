package dev.hedgerow.lab.compare;

import java.util.List;

/** The outcome of {@code --check} at one point: a sentence for each comparison that failed. */
public record CheckResult(List<String> failures) {
    public CheckResult {
        failures = List.copyOf(failures);
    }

    public boolean passed() {
        return failures.isEmpty();
    }
}
