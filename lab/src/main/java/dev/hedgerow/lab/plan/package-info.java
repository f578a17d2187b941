/**
 * The planner, which searches for a policy: it lists candidates, simulates each on the same draws, and chooses among
 * them. The subpackages read the input of the {@code plan} command and write its output.
 */
@Internal
@NullMarked
package dev.hedgerow.lab.plan;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
