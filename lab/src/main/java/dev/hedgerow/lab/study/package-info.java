/** Expands a scenario's sweep into the points of a study, simulates them, and collects their results. */
@Internal
@NullMarked
package dev.hedgerow.lab.study;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
