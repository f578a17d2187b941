/**
 * The TCP protocol of {@code docs/reference/protocol.md} and its {@link dev.hedgerow.wire.Client}, with the event loop, TLS and
 * name look-ups that every networked module shares.
 */
@NullMarked
package dev.hedgerow.wire;

import org.jspecify.annotations.NullMarked;
