package dev.hedgerow.dispatcher.backend;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.hedgerow.config.BackendHeader;
import dev.hedgerow.wire.Url;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The path and the query of a backend's URL, which are added to each request's target and taken off its redirects. */
final class UrlPrefix {
    private final String writtenPath;
    /** The path without a last slash, so it is empty for the root. */
    private final String prefix;

    private final String query;
    private final Set<String> parameterNames;

    UrlPrefix(String pathAndQuery) {
        writtenPath = pathOf(pathAndQuery);
        prefix = writtenPath.replaceFirst("/$", "");
        query = queryOf(pathAndQuery);
        parameterNames = query.isEmpty()
                ? Set.of()
                : Stream.of(query.split("&", -1)).map(UrlPrefix::nameOf).collect(toUnmodifiableSet());
    }

    boolean hasPath() {
        return !prefix.isEmpty();
    }

    boolean isEmpty() {
        return prefix.isEmpty() && query.isEmpty();
    }

    /** Returns the segments that look like API keys, and the values of the parameters that are named like credentials. */
    List<String> keys() {
        Stream<String> inPath = Stream.of(prefix.split("/", -1))
                .filter(segment -> !Url.hideKeys(segment).equals(segment));
        Stream<String> inQuery = Stream.of(query.split("&", -1))
                .filter(parameter -> BackendHeader.namesCredential(nameOf(parameter)))
                .map(parameter -> parameter.substring(parameter.indexOf('=') + 1));
        return Stream.concat(inPath, inQuery).toList();
    }

    /**
     * Returns the backend's target for a client's. The URL's parameters replace those of the same names.
     *
     * @param isCall whether {@code /} stands for the URL just as it was written, as for JSON-RPC, and not for a folder
     */
    String addTo(String target, boolean isCall) {
        if (isEmpty() || target.equals("*")) {
            return target;
        }
        String path = pathOf(target);
        String whole = isCall && path.equals("/") ? writtenPath : prefix + path;
        if (query.isEmpty()) {
            return whole + target.substring(path.length());
        }
        String others = otherParameters(queryOf(target));
        return whole + "?" + query + (others.isEmpty() ? "" : "&" + others);
    }

    /** Returns the client's target for one of the backend's, or null if that lies outside the prefix. */
    @Nullable
    String removeFrom(String target) {
        String path = pathOf(target);
        if (!path.equals(prefix) && !path.startsWith(prefix + "/")) {
            return null;
        }
        String rest = path.equals(prefix) ? "/" : path.substring(prefix.length());
        String others = otherParameters(queryOf(target));
        // A client would take what follows two slashes for a host.
        String safeRest = rest.startsWith("//") || rest.startsWith("/\\") ? "/." + rest : rest;
        return safeRest + (others.isEmpty() ? "" : "?" + others);
    }

    private String otherParameters(String parameters) {
        return Stream.of(parameters.split("&", -1))
                .filter(parameter -> !parameterNames.contains(nameOf(parameter)))
                .collect(joining("&"));
    }

    private static String nameOf(String parameter) {
        return parameter.split("=", 2)[0];
    }

    private static String pathOf(String target) {
        int mark = target.indexOf('?');
        return mark < 0 ? target : target.substring(0, mark);
    }

    private static String queryOf(String target) {
        int mark = target.indexOf('?');
        return mark < 0 ? "" : target.substring(mark + 1);
    }
}
