/** Applies changes of the scenario file to a running dispatcher. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.reload;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
