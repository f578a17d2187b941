/** Programs around grpc-java's conformance suite. They have a class path of their own, without Hedgerow on it. */
@NullMarked
package dev.hedgerow.testing.interop;

import org.jspecify.annotations.NullMarked;
