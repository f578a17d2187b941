/** Measures what replication gains: the latency with it and without it, by pool and route, and the extra copies. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
