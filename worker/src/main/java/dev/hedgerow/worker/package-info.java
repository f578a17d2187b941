/** The worker process: a TCP server in front of the core's queue. */
@NullMarked
package dev.hedgerow.worker;

import org.jspecify.annotations.NullMarked;
