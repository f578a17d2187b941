/** Turns jobs' outcomes into figures, in constant memory. */
@NullMarked
package dev.hedgerow.core.result;

import org.jspecify.annotations.NullMarked;
