/** Reads scenario files and flags into the core's values, or says where they are wrong and how to mend them. */
@Internal
@NullMarked
package dev.hedgerow.config;

import dev.hedgerow.core.Internal;
import org.jspecify.annotations.NullMarked;
