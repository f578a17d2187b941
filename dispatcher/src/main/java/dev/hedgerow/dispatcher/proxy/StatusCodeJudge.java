package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.http.ResponseHead;

/**
 * Judges a response by its status alone. A 5xx or a 429 is the backend's failure, and any other status answers the
 * request.
 */
enum StatusCodeJudge implements ResponseJudge {
    INSTANCE;

    @Override
    public Verdict onHead(ResponseHead head) {
        return head.code() >= 500 || head.code() == 429 ? Verdict.FAILS : Verdict.WINS;
    }
}
