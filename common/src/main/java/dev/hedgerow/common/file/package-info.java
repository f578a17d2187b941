/** Reads the user's text files however they were saved, and writes record files without blocking an event loop. */
@Internal
@NullMarked
package dev.hedgerow.common.file;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
