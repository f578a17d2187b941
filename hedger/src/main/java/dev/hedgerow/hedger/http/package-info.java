/** Hedges the requests of a {@link java.net.http.HttpClient}. Start at {@link dev.hedgerow.hedger.http.HedgingHttpClient}. */
@NullMarked
package dev.hedgerow.hedger.http;

import org.jspecify.annotations.NullMarked;
