/** Prints to a terminal: aligned tables, a progress bar, and untrusted text made safe to show. */
@Internal
@NullMarked
package dev.hedgerow.lab.terminal;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
