/**
 * The discrete-event simulator, which drives the core's scheduler and worker queues in simulated time. It holds no
 * policy logic. Start at {@link dev.hedgerow.lab.simulate.Simulation}.
 */
@Internal
@NullMarked
package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
