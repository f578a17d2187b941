/** Turns result folders into one HTML file. The page's own code is in this package's resources. */
@Internal
@NullMarked
package dev.hedgerow.lab.report;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
