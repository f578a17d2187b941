/** Decides which jobs a load generator or the simulator offers when, and which of them are measured. */
@Internal
@NullMarked
package dev.hedgerow.core.load;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
