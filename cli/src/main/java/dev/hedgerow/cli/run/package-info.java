/** Carries a study out: on real processes, or in the simulator. */
@NullMarked
package dev.hedgerow.cli.run;

import org.jspecify.annotations.NullMarked;
