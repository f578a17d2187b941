/** Turns a scenario's workers into endpoints, with one for each address of a host name. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.discovery;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
