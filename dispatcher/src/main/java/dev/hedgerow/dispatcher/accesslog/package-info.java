/** The access log, which has one line of JSON for each HTTP request that became a job. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.accesslog;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
