package dev.hedgerow.dispatcher.transport;

/** What a backend demands of the requests that it gets. Any backend may get any request, so its whole pool demands it. */
public enum RequestRestriction {
    /** Its URL has a path, out of which a request must not climb. */
    STAYS_BELOW_PREFIX,
    /** It is sent a secret, which it would show to a client that asks to have its request reflected. */
    NO_TRACE,
    /** A field of a JSON body is replaced for it, so such a body must be whole and readable before it is sent. */
    WHOLE_JSON_BODY
}
