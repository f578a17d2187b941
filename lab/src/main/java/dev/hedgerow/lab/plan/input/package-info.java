/** Reads the latency files and the flags that the {@code plan} command is given. */
@Internal
@NullMarked
package dev.hedgerow.lab.plan.input;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
