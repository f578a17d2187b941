/** Helpers that {@code core.draw} shares with the scheduler. They are kept apart so that all of that package is API. */
@Internal
@NullMarked
package dev.hedgerow.core.draw.internal;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
