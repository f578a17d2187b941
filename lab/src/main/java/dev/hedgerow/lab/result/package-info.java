/** Writes results as a table, as JSON, and as a folder of files. */
@Internal
@NullMarked
package dev.hedgerow.lab.result;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
