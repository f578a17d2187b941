package dev.hedgerow.hedger.http;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Optional;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A server's response, with the body that the user's handler made of it. */
final class WinningResponse<T> implements HttpResponse<T> {
    private final HttpResponse<?> head;
    private final @Nullable T body;

    WinningResponse(HttpResponse<?> head, @Nullable T body) {
        this.head = head;
        this.body = body;
    }

    @Override
    public int statusCode() {
        return head.statusCode();
    }

    @Override
    public HttpRequest request() {
        return head.request();
    }

    /** Returns the redirect or challenge that led here. As in the JDK's client, it has no body. */
    @Override
    public Optional<HttpResponse<T>> previousResponse() {
        return head.previousResponse().map(previous -> new WinningResponse<>(previous, null));
    }

    @Override
    public HttpHeaders headers() {
        return head.headers();
    }

    @Override
    public @Nullable T body() {
        return body;
    }

    @Override
    public Optional<SSLSession> sslSession() {
        return head.sslSession();
    }

    @Override
    public URI uri() {
        return head.uri();
    }

    @Override
    public HttpClient.Version version() {
        return head.version();
    }

    @Override
    public String toString() {
        return head.toString();
    }
}
