/**
 * The built-in policies. A class whose name ends in {@code Policy} holds one policy's settings. Most also hold a nested
 * {@code Provider}, which names the policy and reads those settings, and a nested {@code Instance}, which applies its
 * rule. The rule of {@code fork} is in {@code ForkInstance}, and {@code auto} has a package of its own.
 */
@Internal
@NullMarked
package dev.hedgerow.core.policy;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
