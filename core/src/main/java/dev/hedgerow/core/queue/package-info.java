/** A worker's queue, and the synthetic service behind it, as state machines. */
@NullMarked
package dev.hedgerow.core.queue;

import org.jspecify.annotations.NullMarked;
