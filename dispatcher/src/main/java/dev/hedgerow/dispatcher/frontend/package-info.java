/** The ports on which jobs come in, and the one that speaks Hedgerow's own protocol. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.frontend;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
