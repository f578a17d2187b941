package dev.hedgerow.dispatcher.proxy;

/** The two sides of the proxy, each of which may speak either version of HTTP. */
enum Side {
    FRONT,
    BACK
}
