package dev.hedgerow.config;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a scenario changes in each request to one backend, apart from the path of the backend's URL.
 *
 * @param host the Host to send and the name for TLS, or null to send the client's Host
 * @param headers the fields that replace the client's
 * @param jsonFields the JSON text that replaces the value at each JSON Pointer into the body
 */
public record RequestRewrite(@Nullable String host, List<BackendHeader> headers, Map<FieldPointer, String> jsonFields) {
    public static final RequestRewrite NONE = new RequestRewrite(null, List.of(), Map.of());

    public RequestRewrite {
        headers = List.copyOf(headers);
        jsonFields = Map.copyOf(jsonFields);
    }
}
