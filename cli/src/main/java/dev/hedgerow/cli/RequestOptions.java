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
    private static final int MAX_CONNECTIONS = 1_000_000;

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
            names = "--connections",
            paramLabel = "N",
            description = "The most connections to a URL (default: " + LoadTarget.Http.DEFAULT_CONNECTIONS + ").")
    private @Nullable String connections;

    /** Refuses all these flags, for a target that is no URL. The {@code remedy} tells the user how to make it one. */
    void requireNone(String remedy) {
        if (!headers.isEmpty()
                || Stream.of(method, body, bodyFile, requests, connections).anyMatch(Objects::nonNull)) {
            throw new BadInputException(
                    "--method, --header, --body, --body-file, --requests and --connections are for a URL; " + remedy);
        }
    }

    /** Reads the flags and their files into the requests to send to the URL. */
    LoadTarget.Http target(Url url, Access access) {
        RequestsFile reader = new RequestsFile(
                url,
                method,
                headers.stream()
                        .map(line -> FlagErrors.naming("--header", () -> RequestTemplate.Header.parse(line)))
                        .toList(),
                body());
        Path file = requests;
        return new LoadTarget.Http(
                url,
                access,
                file == null
                        ? List.of(FlagErrors.naming("--method", reader::fromFlags))
                        : FlagErrors.naming("--requests: " + file, () -> reader.read(file)),
                connections == null
                        ? LoadTarget.Http.DEFAULT_CONNECTIONS
                        : Setting.ofFlag("--connections", connections).count(1, MAX_CONNECTIONS));
    }

    private byte @Nullable [] body() {
        if (bodyFile == null) {
            return body == null ? null : body.getBytes(UTF_8);
        }
        if (body != null) {
            throw new BadInputException("give --body or --body-file, not both");
        }
        try (InputStream in = Files.newInputStream(bodyFile)) {
            byte[] bytes = in.readNBytes(MAX_BODY_BYTES + 1);
            if (bytes.length > MAX_BODY_BYTES) {
                throw new IOException("it is over the limit of " + (MAX_BODY_BYTES >> 20) + " MiB");
            }
            return bytes;
        } catch (IOException e) {
            throw new BadInputException("--body-file: " + bodyFile + ": " + BadInputException.reason(e));
        }
    }
}
