/** How a pool reaches its workers, and the transport for worker processes. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
