/**
 * The interfaces through which a scenario finds a policy by name and lets it read its settings. Start at {@link
 * dev.hedgerow.core.policy.spi.PolicyProvider}. The {@code config} module implements the rest, so that {@code core} needs
 * no YAML.
 */
@Internal
@NullMarked
package dev.hedgerow.core.policy.spi;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
