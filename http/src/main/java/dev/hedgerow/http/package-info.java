/** HTTP as streams that hide the protocol version. Nothing here knows of jobs or the scheduler. */
@Internal
@NullMarked
package dev.hedgerow.http;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
