package dev.hedgerow.dispatcher.warmup;

import java.util.concurrent.CompletableFuture;

/** A client of one of a rehearsal's ports. It is used only on the stubs' event loop. */
interface RehearsalClient {
    /** Sends its next request. The result says whether a stub answered it, and fails if the port cannot be reached. */
    CompletableFuture<Boolean> send();

    void close();
}
