/** The client's side of HTTP: routes a request, turns it into a job, and relays the winning response. It knows no protocol version. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
