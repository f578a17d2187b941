/**
 * Random draws that follow from a job's key alone, and the distributions that are drawn from. The root package uses
 * this one, so nothing here may use the root package.
 */
@NullMarked
package dev.hedgerow.core.draw;

import org.jspecify.annotations.NullMarked;
