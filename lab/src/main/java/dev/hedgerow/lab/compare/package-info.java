/** Holds a measurement against its twin, and a simulation against theory. */
@NullMarked
package dev.hedgerow.lab.compare;

import org.jspecify.annotations.NullMarked;
