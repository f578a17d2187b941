/** A scheduler together with its workers. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
