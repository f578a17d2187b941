/** The load generator, which sends the core's traffic to a live dispatcher or to any HTTP server. */
@Internal
@NullMarked
package dev.hedgerow.loadgen;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
