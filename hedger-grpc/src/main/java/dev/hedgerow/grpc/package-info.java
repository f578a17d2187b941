/** Hedges the calls of a grpc-java channel. Start at {@link dev.hedgerow.grpc.HedgingInterceptor}. */
@NullMarked
package dev.hedgerow.grpc;

import org.jspecify.annotations.NullMarked;
