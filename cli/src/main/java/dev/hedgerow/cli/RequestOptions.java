package dev.hedgerow.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Setting;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.loadgen.RequestTemplate;
import dev.hedgerow.loadgen.RequestsFile;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say what to send to a URL. */
final class RequestOptions {
    private static final int MAX_BODY_BYTES = 64 << 20;
    private static final int MAX_IN_FLIGHT = 1_000_000;

    @Option(
            names = {"--method", "-X"},
            paramLabel = "METHOD",
            description = "For a URL (default: GET, or POST with a body).")
    private @Nullable String method;

    @Option(
            names = {"--header", "-H"},
            paramLabel = "'NAME: VALUE'",
            description = "Sent with every request. Repeatable.")
    private List<String> headers = new ArrayList<>();

    @Option(names = "--body", paramLabel = "TEXT", description = "Every request's body.")
    private @Nullable String body;

    @Option(names = "--body-file", paramLabel = "FILE", description = "The same, from a file, byte for byte.")
    private @Nullable Path bodyFile;

    @Option(
            names = "--requests",
            paramLabel = "FILE",
            description =
                    "Requests to send in turn, one a line: [METHOD] PATH, or JSON with method, path, headers, body.")
    private @Nullable Path requests;

    @Option(
            names = "--grpc-message",
            paramLabel = "FILE",
            description = "Makes each request a unary gRPC call with this serialized message. The path is the method.")
    private @Nullable Path grpcMessage;

    @Option(
            names = "--connections",
            paramLabel = "N",
            description = "The most connections in HTTP/1.1 (default: " + LoadTarget.Http.DEFAULT_MAX_IN_FLIGHT + ").")
    private @Nullable String connections;

    @Option(
            names = "--streams",
            paramLabel = "N",
            description =
                    "The most requests in flight in HTTP/2 (default: " + LoadTarget.Http.DEFAULT_MAX_IN_FLIGHT + ").")
    private @Nullable String streams;

    /** Refuses all these flags, for a target that is no URL. The {@code remedy} tells the user how to make it one. */
    void requireNone(String remedy) {
        if (!headers.isEmpty()
                || needHttp2()
                || Stream.of(method, body, bodyFile, requests, connections).anyMatch(Objects::nonNull)) {
            throw new BadInputException(
                    "--method, --header, --body, --body-file, --requests, --grpc-message, --streams and --connections are for a URL; "
                            + remedy);
        }
    }

    /** Whether a flag is given that only HTTP/2 can follow. */
    boolean needHttp2() {
        return grpcMessage != null || streams != null;
    }

    /** Reads the flags and their files into the requests to send to the URL. */
    LoadTarget.Http target(Url url, Access access) {
        requireFitting(url);
        List<RequestTemplate.Header> fields = headers.stream()
                .map(line -> FlagErrors.naming("--header", () -> RequestTemplate.Header.parse(line)))
                .toList();
        RequestsFile reader = grpcMessage == null
                ? new RequestsFile(url, method, fields, body())
                : RequestsFile.ofGrpcCalls(url, fields, readBytes("--grpc-message", grpcMessage));
        Path file = requests;
        Setting limit =
                url.http2() ? Setting.ofFlag("--streams", streams) : Setting.ofFlag("--connections", connections);
        return new LoadTarget.Http(
                url,
                access,
                file == null
                        ? List.of(FlagErrors.naming(
                                grpcMessage == null ? "--method" : "--grpc-message", reader::fromFlags))
                        : FlagErrors.naming("--requests: " + file, () -> reader.read(file)),
                limit.orElse(LoadTarget.Http.DEFAULT_MAX_IN_FLIGHT, setting -> setting.count(1, MAX_IN_FLIGHT)));
    }

    /** Refuses the flags that contradict the URL's version of HTTP, or each other. */
    private void requireFitting(Url url) {
        if (needHttp2() && !url.http2()) {
            throw new BadInputException((grpcMessage != null ? "--grpc-message" : "--streams")
                    + " needs HTTP/2; write the target with " + (url.tls() ? "h2://" : "h2c://"));
        }
        if (connections != null && url.http2()) {
            throw new BadInputException(
                    "--connections is for HTTP/1.1, since requests share connections in HTTP/2; limit them with --streams");
        }
        if (grpcMessage != null && Stream.of(method, body, bodyFile).anyMatch(Objects::nonNull)) {
            throw new BadInputException(
                    "--grpc-message makes each request a POST of that message; leave out --method, --body and --body-file");
        }
    }

    private byte @Nullable [] body() {
        if (bodyFile == null) {
            return body == null ? null : body.getBytes(UTF_8);
        }
        if (body != null) {
            throw new BadInputException("give --body or --body-file, not both");
        }
        return readBytes("--body-file", bodyFile);
    }

    private static byte[] readBytes(String flag, Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BODY_BYTES + 1);
            if (bytes.length > MAX_BODY_BYTES) {
                throw new IOException("it is over the limit of " + (MAX_BODY_BYTES >> 20) + " MiB");
            }
            return bytes;
        } catch (IOException e) {
            throw new BadInputException(flag + ": " + file + ": " + BadInputException.reason(e));
        }
    }
}
