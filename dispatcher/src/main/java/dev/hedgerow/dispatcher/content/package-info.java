/** Reads a body as it arrives, in parts of any size: its compression, its server-sent events and its JSON. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.content;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
