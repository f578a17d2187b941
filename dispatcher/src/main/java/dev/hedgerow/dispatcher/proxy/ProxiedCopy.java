package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Nanos;

/** One copy of a {@link ProxiedRequest} at a backend, as the client's side of the proxy sees it. */
public interface ProxiedCopy {
    /** The backend's URL, without a path. */
    String backendOrigin();

    /** The status of the response, or 0 if no head has come. */
    int status();

    /** The time from taking a slot until the response was judged, or {@link Nanos#NEVER} if it has not been. */
    long timeToVerdictNanos();

    /** Tells the attempt that nobody will send the rest of its request or read the rest of its response. */
    void clientLeft();

    /** Closes the attempt's stream and frees its slot now, even if the backend is still working on it. */
    void abandon();
}
