/** Reads scenario files and flags into the core's values, or says where they are wrong and how to mend them. */
@NullMarked
package dev.hedgerow.cli.scenario;

import org.jspecify.annotations.NullMarked;
