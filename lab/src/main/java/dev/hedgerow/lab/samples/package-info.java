/** Readers of latency files. */
@NullMarked
package dev.hedgerow.lab.samples;

import org.jspecify.annotations.NullMarked;
