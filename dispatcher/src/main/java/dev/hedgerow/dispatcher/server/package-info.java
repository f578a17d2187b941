/**
 * Assembles a whole server from a scenario, and starts and stops its parts in order. {@link
 * dev.hedgerow.dispatcher.server.StandaloneServer} is the one of {@code hedgerow dispatcher}, and {@link
 * dev.hedgerow.dispatcher.server.MeasurementServer} the one of {@code hedgerow run}.
 */
@Internal
@NullMarked
package dev.hedgerow.dispatcher.server;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
