/** The policy that learns when a copy is worth its slot. {@code docs/auto.md} gives the reasoning. */
@NullMarked
package dev.hedgerow.core.policy.auto;

import org.jspecify.annotations.NullMarked;
