package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.FailureRules;
import dev.hedgerow.http.ResponseHead;

/** Judges a response by its status alone. Any status that the route does not count as a failure answers the request. */
record StatusCodeJudge(FailureRules failsOn) implements ResponseJudge {
    /** A 5xx or a 429 is the backend's fault. Any other status, such as a 404, may be the right answer to the request. */
    @Override
    public Verdict onHead(ResponseHead head) {
        if (!failsOn.statuses().contains(head.code())) {
            return Verdict.WINS;
        }
        return FailureRules.DEFAULT.statuses().contains(head.code()) ? Verdict.FAILS : Verdict.FAILS_UNATTRIBUTED;
    }
}
