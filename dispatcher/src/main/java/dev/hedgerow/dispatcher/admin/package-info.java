/** The admin port, which serves metrics, probes and the live page. */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.admin;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
