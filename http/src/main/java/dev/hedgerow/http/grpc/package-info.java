/**
 * What gRPC adds to an HTTP/2 stream: its fields, its deadlines, the framing of its messages, and its health check. Nothing
 * here knows what a user's message holds.
 */
@Internal
@NullMarked
package dev.hedgerow.http.grpc;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
