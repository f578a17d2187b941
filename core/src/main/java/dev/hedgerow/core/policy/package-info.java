/**
 * The built-in policies. Each class whose name ends in {@code Policy} holds the settings of one policy, a nested {@code
 * Provider} that names it and reads those settings, and a nested {@code Instance} that applies its rule. Only the rule
 * of {@code fork} is long enough to have files of its own: {@code ForkInstance} and the placements.
 */
@Internal
@NullMarked
package dev.hedgerow.core.policy;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
