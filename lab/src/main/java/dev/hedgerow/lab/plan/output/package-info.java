/** Presents a plan to the user: its verdict, warnings, table, scenario and JSON. */
@Internal
@NullMarked
package dev.hedgerow.lab.plan.output;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
