/** The JMH benchmark of a call through the library, beside one through Finagle. */
@NullMarked
package dev.hedgerow.bench.calls;

import org.jspecify.annotations.NullMarked;
