/** Compares a live run with its simulated twin, and a simulation with theory. These are what {@code --check} runs. */
@Internal
@NullMarked
package dev.hedgerow.lab.compare;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
