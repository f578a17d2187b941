/** Keyed randomness and the distributions drawn from it. */
@NullMarked
package dev.hedgerow.core.draw;

import org.jspecify.annotations.NullMarked;
