/** The commands. */
@NullMarked
package dev.hedgerow.cli;

import org.jspecify.annotations.NullMarked;
