/** The client's side of HTTP: routes a request, turns it into a job, and relays the winning response. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
