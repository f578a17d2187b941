/**
 * HTTP as streams. A stream is one request and its response: a head, data, trailers, a reset, and pause and resume.
 * {@link dev.hedgerow.http.HttpStreamServer} accepts streams and {@link dev.hedgerow.http.HttpStreamClient} opens them.
 * The classes that speak HTTP/1.1 and HTTP/2 are hidden behind those two, so their users need not know the protocol version.
 *
 * <p>Nothing here knows of jobs or the scheduler. Every object belongs to one event loop, and only that loop may call
 * it.
 */
@Internal
@NullMarked
package dev.hedgerow.http;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
