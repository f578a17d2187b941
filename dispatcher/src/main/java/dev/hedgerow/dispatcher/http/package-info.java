/** HTTP/1.1: the front door, and backends as workers. */
@NullMarked
package dev.hedgerow.dispatcher.http;

import org.jspecify.annotations.NullMarked;
