/** The dispatcher's view of jobs, copies and workers, as a state machine. */
@NullMarked
package dev.hedgerow.core.schedule;

import org.jspecify.annotations.NullMarked;
