/** The backend's side of HTTP: sends copies and probes to HTTP servers. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
