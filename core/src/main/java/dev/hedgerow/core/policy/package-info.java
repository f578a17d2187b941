/** The policies. Each public type is one policy's settings, and the class behind it its rule. */
@NullMarked
package dev.hedgerow.core.policy;

import org.jspecify.annotations.NullMarked;
