/** Drives the core's traffic against a live dispatcher. */
@NullMarked
package dev.hedgerow.loadgen;

import org.jspecify.annotations.NullMarked;
