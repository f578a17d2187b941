package dev.hedgerow.bench;

import com.twitter.finagle.Http;
import com.twitter.finagle.Service;
import com.twitter.finagle.http.Method;
import com.twitter.finagle.http.MethodBuilder;
import com.twitter.finagle.http.Request;
import com.twitter.finagle.http.Response;
import com.twitter.finagle.param.Timer;
import com.twitter.util.Duration;
import com.twitter.util.FutureEventListener;
import com.twitter.util.ScheduledThreadPoolTimer;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Sends each job as an HTTP/1.1 request with Finagle's client. With backups it is a contestant, and talks to the servers
 * itself. Without them it carries the load to a proxy, so that every contestant pays for the same client.
 */
final class FinagleJobClient implements JobClient {
    /**
     * Describes the requests, and Finagle's backups if there are to be any.
     *
     * @param path its {@code {id}}, if it has one, becomes a number below {@code ids} that is drawn for each job
     * @param body makes the request a POST
     */
    record HttpCalls(
            String path,
            int ids,
            @Nullable String body,
            @Nullable Backups backups) {
        String pathOf(DrawKey key) {
            return path.replace("{id}", Integer.toString(key.draws(Purpose.SIZE).below(ids)));
        }
    }

    /**
     * Sets up Finagle's backup requests.
     *
     * @param share the most extra load, from which Finagle takes the percentile of latency that a backup waits for
     * @param preciseTimer replaces Finagle's default timer, which ticks every 10 ms and so sends backups late
     */
    record Backups(double share, boolean preciseTimer) {}

    private final HttpCalls calls;
    private final String host;
    private final Service<Request, Response> service;

    FinagleJobClient(List<String> addresses, HttpCalls calls) {
        this.calls = calls;
        host = addresses.get(0);
        Backups backups = calls.backups;
        Http.Client client = Http.client().withNoHttp2();
        if (backups != null && backups.preciseTimer) {
            client = client.configured(new Timer(new ScheduledThreadPoolTimer(1, "backups", true)).mk());
        }
        MethodBuilder method = client.methodBuilder(String.join(",", addresses))
                .withTimeoutTotal(Duration.fromNanoseconds(TIMEOUT_NANOS));
        service = (backups == null ? method.nonIdempotent() : method.idempotent(backups.share)).newService();
    }

    @Override
    public void call(DrawKey key, double size, Consumer<Boolean> done) {
        Request request = Request.apply(calls.body == null ? Method.Get() : Method.Post(), calls.pathOf(key));
        request.host(host);
        if (calls.body != null) {
            request.setContentString(calls.body);
            request.contentLength(request.content().length());
        }
        service.apply(request).addEventListener(new FutureEventListener<Response>() {
            @Override
            public void onSuccess(Response response) {
                if (response.statusCode() != 200) {
                    System.err.println(response + ": " + response.contentString());
                }
                done.accept(response.statusCode() == 200);
            }

            @Override
            public void onFailure(Throwable cause) {
                System.err.println(cause);
                done.accept(false);
            }
        });
    }
}
