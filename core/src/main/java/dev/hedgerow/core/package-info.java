/** The immutable values that every module shares: jobs, their outcomes, cancels, and time in nanoseconds. */
@NullMarked
package dev.hedgerow.core;

import org.jspecify.annotations.NullMarked;
