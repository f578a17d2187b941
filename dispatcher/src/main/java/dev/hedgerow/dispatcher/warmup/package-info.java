/** Rehearses the request path against stub servers, so that the first real requests meet loaded and compiled code. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.warmup;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
