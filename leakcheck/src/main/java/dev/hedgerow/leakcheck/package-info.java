/** A check that runs around every test class of the modules that have this one on their test class path. */
@NullMarked
package dev.hedgerow.leakcheck;

import org.jspecify.annotations.NullMarked;
