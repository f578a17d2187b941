package dev.hedgerow.dispatcher.proxy;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a test of something that only HTTP/1.1 has, such as a half close, a WebSocket or a connection for each request.
 * The named sides stay HTTP/1.1 when the rest of its class runs over HTTP/2.
 */
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
@interface NeedsHttp1 {
    Side[] value();
}
