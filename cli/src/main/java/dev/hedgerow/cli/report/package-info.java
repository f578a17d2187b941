/** Turns result folders into one HTML file. The page's own code is in this package's resources. */
@NullMarked
package dev.hedgerow.cli.report;

import org.jspecify.annotations.NullMarked;
