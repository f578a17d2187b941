/** The ports on which jobs come in: one for Hedgerow's own protocol, and one for HTTP. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.frontend;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
