/** Which jobs a load generator offers when, and which of them are measured. */
@NullMarked
package dev.hedgerow.core.load;

import org.jspecify.annotations.NullMarked;
