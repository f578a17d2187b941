/**
 * The live driver of the core's scheduler. A {@link dev.hedgerow.dispatcher.Dispatcher} takes jobs from its frontends
 * and gives them to its pool of workers.
 */
@Internal
@NullMarked
package dev.hedgerow.dispatcher;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
