/** Counts what the scheduler does, for Prometheus and for the live page. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
