package dev.hedgerow.dispatcher.http;

import dev.hedgerow.wire.Address;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A backend as the user names it. */
public record BackendUrl(boolean tls, Address address) {
    private static final Pattern FORM =
            Pattern.compile("(?i)(https?)://(\\[[0-9a-z:.%]+]|[\\w.-]+)(?::(\\d{1,5}))?([/?#].*)?");

    public static BackendUrl parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new IllegalArgumentException(
                    text.contains("@")
                            ? "a backend's URL cannot hold a user or password; the clients' own are passed on"
                            : "'" + text + "' is not a backend's URL; write http://HOST:PORT or https://HOST:PORT");
        }
        if (form.group(4) != null && !form.group(4).equals("/")) {
            throw new IllegalArgumentException(
                    "requests keep their own paths, so a backend has none; remove '" + form.group(4) + "'");
        }
        boolean tls = form.group(1).equalsIgnoreCase("https");
        String port = form.group(3) != null ? form.group(3) : tls ? "443" : "80";
        Address address = Address.parse(form.group(2).toLowerCase(Locale.ROOT) + ":" + port);
        if (address.port() == 0) {
            throw new IllegalArgumentException("port 0 is only for listening; give the backend's port");
        }
        return new BackendUrl(tls, address);
    }

    @Override
    public String toString() {
        return (tls ? "https://" : "http://") + address;
    }
}
