package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcTimeout;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.AsciiString;
import java.util.List;

/**
 * A {@link RequestTemplate} in the form that the HTTP client takes, made once so that each job only adds its own
 * header.
 */
final class PreparedRequest {
    /** Names the job's draws for a dispatcher, so that its records match the generator's. */
    private static final AsciiString JOB = AsciiString.cached("Hedgerow-Job");

    private final RequestHead head;
    private final byte[] body;

    /** Whether the user has given that header, which is then sent as it is. */
    private final boolean namesOwnDraws;

    private final boolean grpc;
    /** Whether the request is a gRPC call to which the user has given no deadline, so that it gets its job's. */
    private final boolean needsDeadline;

    /** Prepares a request whose headers have been checked. The first Host among them replaces the target's. */
    PreparedRequest(String method, String path, List<RequestTemplate.Header> headers, long bodyLength, byte[] body) {
        this.body = body;
        HttpHeaders fields =
                DefaultHttpHeadersFactory.headersFactory().withValidation(false).newHeaders();
        String authority = null;
        for (RequestTemplate.Header header : headers) {
            // The client writes one byte for each character, and users' text is to be sent as UTF-8.
            AsciiString value = new AsciiString(header.value(), UTF_8);
            if (authority == null && header.name().equalsIgnoreCase("Host")) {
                authority = value.toString();
            } else {
                fields.add(header.name(), value);
            }
        }
        namesOwnDraws = fields.contains(JOB);
        head = new RequestHead(HttpMethod.valueOf(method), path, authority, fields, bodyLength);
        grpc = GrpcFields.isGrpc(head);
        needsDeadline = grpc && !fields.contains(GrpcTimeout.FIELD);
    }

    boolean isGrpc() {
        return grpc;
    }

    /** Sends the whole request for the job on a stream that has not been started. */
    void send(JobRequest job, ClientStream stream, ResponseListener listener) {
        if (!namesOwnDraws) {
            DrawKey key = job.key();
            head.headers().set(JOB, key.seed() + "," + key.generator() + "," + key.job() + "," + job.size());
        }
        if (needsDeadline && job.timeoutNanos() != Nanos.NEVER) {
            head.headers().set(GrpcTimeout.FIELD, GrpcTimeout.format(job.timeoutNanos()));
        }
        stream.start(head, listener);
        stream.write(Unpooled.wrappedBuffer(body));
        stream.end(EmptyHttpHeaders.INSTANCE);
    }
}
