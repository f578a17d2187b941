package dev.hedgerow.http;

/** Receives the response on a {@link ClientStream}. */
public interface ResponseListener extends StreamListener {
    /** Receives the head of the final response or of a 101. Other interim responses are dropped. */
    void onHead(ResponseHead head);
}
