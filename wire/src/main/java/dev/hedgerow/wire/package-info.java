/** The protocol of {@code docs/protocol.md}, the event loop that speaks it, and the {@link dev.hedgerow.wire.Client}. */
@NullMarked
package dev.hedgerow.wire;

import org.jspecify.annotations.NullMarked;
