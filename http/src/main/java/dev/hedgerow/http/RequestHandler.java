package dev.hedgerow.http;

/** The application behind an {@link HttpStreamServer}. */
public interface RequestHandler {
    /** Takes a new request, and returns the listener for its body and for the fate of its stream. */
    StreamListener onRequest(ServerStream stream, RequestHead head) throws RefusedRequestException;

    /** Writes the whole response to a request that the server or this handler has refused, before it returns. */
    void onRefused(ServerStream stream, RefusedRequestException refusal);

    /** Is told the number of open connections whenever it changes. */
    default void onConnectionCount(int connections) {}

    /** Is told of a connection that was closed at once, because the limit was reached. */
    default void onTurnedAway() {}
}
