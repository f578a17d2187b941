/**
 * A worker's slots and its queue of copies, and synthetic work that only lets time pass. They are state machines
 * without a clock or a thread, so that worker processes and the simulator run the same code.
 */
@NullMarked
package dev.hedgerow.core.queue;

import org.jspecify.annotations.NullMarked;
