/** What queueing theory says about a scenario. {@code docs/theory.md} lists the results and their assumptions. */
@NullMarked
package dev.hedgerow.lab.theory;

import org.jspecify.annotations.NullMarked;
