/** What the tests of several modules share. */
@NullMarked
package dev.hedgerow.testing;

import org.jspecify.annotations.NullMarked;
