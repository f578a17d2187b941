/**
 * The scheduler: a state machine for the life of jobs, copies and workers. {@link dev.hedgerow.core.schedule.Scheduler}
 * is its entry point.
 */
@Internal
@NullMarked
package dev.hedgerow.core.schedule;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
