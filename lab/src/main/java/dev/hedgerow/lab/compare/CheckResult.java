package dev.hedgerow.lab.compare;

import java.util.List;

/** What {@code --check} found wrong, if anything. */
public record CheckResult(List<String> failures) {
    public CheckResult {
        failures = List.copyOf(failures);
    }

    public boolean passed() {
        return failures.isEmpty();
    }
}
