/**
 * Finds the times in a log at which one server paused or ran slowly, and those at which all of them did. {@code
 * SpellFinder} is the entry, and {@code docs/reference/plan.md} describes the method.
 */
@Internal
@NullMarked
package dev.hedgerow.lab.plan.spells;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
