/** Holds the helpers that the tests of several modules share. It is not shipped. */
@NullMarked
package dev.hedgerow.testing;

import org.jspecify.annotations.NullMarked;
