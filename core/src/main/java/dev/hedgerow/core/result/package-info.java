/** Turns the outcomes of jobs into latency, throughput and cost, with confidence intervals and in constant memory. */
@Internal
@NullMarked
package dev.hedgerow.core.result;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
