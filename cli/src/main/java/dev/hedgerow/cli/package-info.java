/** The commands. Each reads its flags, makes a few calls into the other modules, and prints. */
@Internal
@NullMarked
package dev.hedgerow.cli;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
