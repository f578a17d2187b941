/** The estimators that policies learn from: how long copies take, and which workers are slow. */
@Internal
@NullMarked
package dev.hedgerow.core.stats;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
