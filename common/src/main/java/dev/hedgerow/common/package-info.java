/** Small classes that several modules share: the exception for a user's mistake, and a factory of daemon threads. */
@Internal
@NullMarked
package dev.hedgerow.common;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
