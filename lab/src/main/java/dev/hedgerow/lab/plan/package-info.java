/** The search for a policy: candidates, their simulation on the same draws, and the choice among them. */
@NullMarked
package dev.hedgerow.lab.plan;

import org.jspecify.annotations.NullMarked;
