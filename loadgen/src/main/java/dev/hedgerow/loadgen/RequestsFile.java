package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import dev.hedgerow.common.file.TextFile;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcMessages;
import dev.hedgerow.wire.Url;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the file of {@code --requests}, which has one HTTP request on each line, as plain text or JSON. What a line
 * leaves out comes from the URL and the other flags.
 */
public final class RequestsFile {
    private static final int MAX_MEBIBYTES = 64;
    private static final int MAX_LINES = 1_000_000;
    private static final int MAX_QUOTED_CHARS = 200;
    private static final List<String> KEYS = List.of("method", "path", "headers", "body");
    /** Matches an optional method and a path or URL, as a user types them or as an access log records them. */
    private static final Pattern REQUEST_LINE =
            Pattern.compile("(?i)(?:([A-Z-]+)\\s+)?((?:/|https?://|h2c?://).*?)(?:\\sHTTP/[\\d.]+)?");

    private static final Pattern GRPC_METHOD = Pattern.compile("(?:/[^/?\\s]++){2,}+");

    private final Url url;
    private final @Nullable String method;
    private final List<RequestTemplate.Header> headers;
    private final byte @Nullable [] body;

    /** Whether every request is a gRPC call, whose framed message is the body. */
    private boolean grpc;

    /** Takes the defaults that the flags give. A null method means GET, or POST for a request with a body. */
    public RequestsFile(
            Url url, @Nullable String method, List<RequestTemplate.Header> headers, byte @Nullable [] body) {
        this.url = url;
        this.method = method;
        this.headers = headers;
        this.body = body;
    }

    /** Returns a reader of unary gRPC calls that all carry this message, which is serialized and not yet framed. */
    public static RequestsFile ofGrpcCalls(Url url, List<RequestTemplate.Header> headers, byte[] message) {
        List<RequestTemplate.Header> required = GrpcFields.requestHeaders().entries().stream()
                .map(field -> new RequestTemplate.Header(field.getKey(), field.getValue()))
                .toList();
        RequestsFile reader =
                new RequestsFile(url, "POST", RequestTemplate.merge(required, headers), GrpcMessages.frame(message));
        reader.grpc = true;
        return reader;
    }

    /** Returns the one request that is sent when there is no file. */
    public RequestTemplate fromFlags() {
        return request(null, null, List.of(), null);
    }

    /**
     * Reads the requests in order. For a bad line it throws {@link IllegalArgumentException} with the line's number and
     * the reason.
     */
    public List<RequestTemplate> read(Path file) {
        ObjectMapper json = new ObjectMapper()
                .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false)
                .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);
        List<RequestTemplate> requests = new ArrayList<>();
        Iterator<String> lines = TextFile.read(file, MAX_MEBIBYTES).lines().iterator();
        for (int number = 1; lines.hasNext(); number++) {
            if (number > MAX_LINES) {
                throw new IllegalArgumentException("it is over the limit of " + MAX_LINES + " lines; use a part of it");
            }
            String line = lines.next().strip();
            try {
                if (!line.isEmpty() && !line.startsWith("#")) {
                    requests.add(line.startsWith("{") ? fromJson(json.readTree(line)) : fromPlain(line));
                }
            } catch (JsonProcessingException e) {
                throw new IllegalArgumentException("line " + number + " is not JSON; write one whole object a line", e);
            } catch (IllegalArgumentException e) {
                String reason = String.valueOf(e.getMessage());
                throw new IllegalArgumentException(
                        "line " + number + ": " + reason.substring(0, Math.min(reason.length(), MAX_QUOTED_CHARS)), e);
            }
        }
        if (requests.isEmpty()) {
            throw new IllegalArgumentException("it holds no request; write one a line, as in GET /search?q=a");
        }
        return requests;
    }

    private RequestTemplate fromPlain(String line) {
        Matcher form = REQUEST_LINE.matcher(line);
        if (!form.matches()) {
            throw new IllegalArgumentException("write /PATH, METHOD /PATH or a JSON object, not: " + line);
        }
        return request(form.group(1), form.group(2).strip(), List.of(), null);
    }

    private RequestTemplate fromJson(JsonNode line) {
        for (Map.Entry<String, JsonNode> field : line.properties()) {
            if (!KEYS.contains(field.getKey())) {
                throw new IllegalArgumentException(
                        "the keys are " + String.join(", ", KEYS) + ", not " + field.getKey());
            }
        }
        if (line.hasNonNull("headers") && !line.path("headers").isObject()) {
            throw new IllegalArgumentException("write headers as {\"NAME\": \"VALUE\"}");
        }
        List<RequestTemplate.Header> own = new ArrayList<>();
        line.path("headers").properties().forEach(header -> {
            JsonNode value = header.getValue();
            (value.isArray() ? value.valueStream() : Stream.of(value))
                    .forEach(each -> own.add(new RequestTemplate.Header(header.getKey(), text(each))));
        });
        String text = textOrNull(line, "body");
        return request(
                textOrNull(line, "method"), textOrNull(line, "path"), own, text == null ? null : text.getBytes(UTF_8));
    }

    /** Builds a request from a line's own parts, and from the defaults for those that are null. */
    private RequestTemplate request(
            @Nullable String ownMethod,
            @Nullable String path,
            List<RequestTemplate.Header> own,
            byte @Nullable [] ownBody) {
        byte[] bytes = ownBody != null ? ownBody : body;
        String verb = ownMethod != null ? ownMethod : method != null ? method : bytes != null ? "POST" : "GET";
        String target = path == null ? url.path() : pathOnTarget(path);
        if (grpc && (ownBody != null || !verb.equalsIgnoreCase("POST"))) {
            throw new IllegalArgumentException("a gRPC call is a POST of the message; give only its path and headers");
        }
        if (grpc && !GRPC_METHOD.matcher(target).matches()) {
            throw new IllegalArgumentException("the path '" + target
                    + "' is not a gRPC method; write /package.Service/Method in the URL or in --requests");
        }
        return new RequestTemplate(
                verb.toUpperCase(Locale.ROOT),
                target,
                RequestTemplate.merge(headers, own),
                bytes != null ? bytes : new byte[0]);
    }

    /**
     * Reduces a whole URL to its path, and refuses one of another server. A file must not send load to any server but
     * the one on the command line.
     */
    private String pathOnTarget(String path) {
        if (path.startsWith("/") || !path.contains("://")) {
            return path;
        }
        Url whole = Url.parse(path);
        if (!whole.origin().equals(url.origin())) {
            throw new IllegalArgumentException(
                    whole.origin() + " is not the target, " + url.origin() + "; give only the path");
        }
        return whole.path();
    }

    private static @Nullable String textOrNull(JsonNode line, String key) {
        return line.hasNonNull(key) ? text(line.path(key)) : null;
    }

    /** Returns a string's own text, and the JSON of any other value. */
    private static String text(JsonNode value) {
        return value.isTextual() ? value.asText() : value.toString();
    }
}
