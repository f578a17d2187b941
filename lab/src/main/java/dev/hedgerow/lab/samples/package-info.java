/**
 * Reads latency samples from the logs of servers, proxies and load testers.
 * {@link dev.hedgerow.lab.samples.SamplesFile} is the entry point, and picks the reader for a file's format.
 */
@Internal
@NullMarked
package dev.hedgerow.lab.samples;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
