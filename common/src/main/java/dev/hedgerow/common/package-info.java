/** The error that reports a mistake in what the user gave. */
@Internal
@NullMarked
package dev.hedgerow.common;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
