/** A discrete-event driver of the core's scheduler and queues. It holds no policy logic. */
@NullMarked
package dev.hedgerow.lab.simulate;

import org.jspecify.annotations.NullMarked;
