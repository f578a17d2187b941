/**
 * Helpers that {@code core.draw} shares with the scheduler. They are not API, and may change in any release.
 *
 * <p>The package says so in its name instead of carrying {@code @Internal}. That annotation lives in the root package,
 * which uses {@code core.draw}, so it would close a cycle.
 */
@NullMarked
package dev.hedgerow.core.draw.internal;

import org.jspecify.annotations.NullMarked;
