/** Starts and drives the processes of a live run: the workers, the dispatcher and the load generator. */
@Internal
@NullMarked
package dev.hedgerow.cli.run;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
