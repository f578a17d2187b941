/** The values that every module shares: jobs, outcomes, cancels and time. */
@NullMarked
package dev.hedgerow.core;

import org.jspecify.annotations.NullMarked;
