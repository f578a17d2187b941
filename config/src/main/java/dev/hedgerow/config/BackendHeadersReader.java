package dev.hedgerow.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Reads the {@code headers} of a group of backends. No error quotes a value, or a key that a slip in the YAML may have
 * made of one.
 */
final class BackendHeadersReader {
    private static final int MAX_HEADERS = 64;
    private static final Pattern TOKEN = Pattern.compile("[\\w!#$%&'*+.^`|~-]{1,256}");
    private static final Pattern VARIABLE = Pattern.compile("[A-Za-z_]\\w{0,255}");
    /** The fields that frame a request or belong to its connection, and those that the dispatcher acts on. */
    private static final Set<String> RESERVED = Set.of(
            "connection",
            "content-length",
            "expect",
            "hedgerow-copy",
            "keep-alive",
            "proxy-connection",
            "te",
            "trailer",
            "transfer-encoding",
            "upgrade");

    /** The keys that say where a value comes from. Their own values are no secrets. */
    static final List<String> SOURCE_KEYS = List.of("env", "file", "scheme");

    private BackendHeadersReader() {}

    /**
     * Reads the fields, in the order in which they were written.
     *
     * @param folder what the scenario's paths are relative to
     * @param use a simulation sends no requests, and so needs neither the variables nor the files
     */
    static List<BackendHeader> read(Setting section, Path folder, ScenarioUse use) {
        if (section.keys().size() > MAX_HEADERS) {
            throw section.fault("there are more than " + MAX_HEADERS + " headers; set fewer");
        }
        Set<String> seen = new HashSet<>();
        List<BackendHeader> headers = new ArrayList<>();
        for (String name : section.keys()) {
            if (!TOKEN.matcher(name).matches() || !section.get(name).isGiven()) {
                throw section.fault("entry " + (headers.size() + 1) + " is not a header's name with a value;"
                        + " write NAME: VALUE with a space after the colon, or NAME: '' to remove the client's");
            }
            Setting value = section.get(name);
            String lowerCase = name.toLowerCase(Locale.ROOT);
            if (lowerCase.equals("host")) {
                throw value.fault("the Host has a key of its own; write host: NAME beside urls");
            } else if (RESERVED.contains(lowerCase)) {
                throw value.fault("the dispatcher sets this header itself; remove it");
            } else if (!seen.add(lowerCase)) {
                throw value.fault("this is given twice, since letter case does not count; remove one");
            }
            headers.add(value.isMap() ? fromSource(name, value, folder, use) : plain(name, value));
        }
        return headers;
    }

    private static BackendHeader plain(String name, Setting value) {
        if (value.text().equals(BackendHeader.HIDDEN)) {
            throw value.fault("a result does not keep this value; write it again, or use {env: NAME} or {file: PATH}");
        }
        return new BackendHeader(name, value.text().isEmpty() ? "" : value.parse(BackendHeader::checkedValue));
    }

    private static BackendHeader fromSource(String name, Setting source, Path folder, ScenarioUse use) {
        Setting env = source.get("env");
        Setting file = source.get("file");
        if (env.isGiven() == file.isGiven()) {
            throw source.fault("write either {env: NAME} or {file: PATH}, or put plain text in quotes");
        }
        Setting scheme = source.allowing(SOURCE_KEYS).get("scheme");
        if (scheme.isGiven() && !TOKEN.matcher(scheme.text()).matches()) {
            throw scheme.fault("a scheme is the one word before the secret; write one such as Bearer");
        }
        if (env.isGiven() && !VARIABLE.matcher(env.text()).matches()) {
            throw env.fault("this is not the name of an environment variable; write one such as API_KEY, without a $");
        }
        String start = scheme.isGiven() ? scheme.text() + " " : "";
        if (use == ScenarioUse.SIMULATE || use == ScenarioUse.UNLOADED) {
            return new BackendHeader(name, "", null);
        } else if (env.isGiven()) {
            return new BackendHeader(name, start + env.parse(BackendHeadersReader::variable), null);
        }
        Path path = file.file(folder);
        return new BackendHeader(name, start, file.check(() -> SecretFile.open(path)));
    }

    private static String variable(String name) {
        String value = System.getenv(name);
        if (value == null) {
            throw new IllegalArgumentException("the environment variable " + name + " is not set; export it");
        }
        try {
            return BackendHeader.checkedValue(value);
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "cannot take a secret from the environment variable " + name + ": " + e.getMessage(), e);
        }
    }
}
