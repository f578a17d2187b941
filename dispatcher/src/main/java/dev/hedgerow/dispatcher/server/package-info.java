/** Assembles a whole server from a scenario. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.server;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
