package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.JsonCondition;
import dev.hedgerow.config.WinRules;
import dev.hedgerow.config.WinRules.WinAt;
import dev.hedgerow.dispatcher.content.ContentCoding;
import dev.hedgerow.dispatcher.content.ContentDecoder;
import dev.hedgerow.dispatcher.content.FirstEventScanner;
import dev.hedgerow.dispatcher.content.JsonFieldScanner;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/**
 * Judges one response on a route that awaits the body. The response wins at the route's {@code win_at}, but not before it is
 * known that {@code fails_on.json} does not fail it. Content that cannot be read fails nothing.
 */
final class ContentJudge implements ResponseJudge {
    private static final ThrottledLog UNREADABLE_LOG = new ThrottledLog(ContentJudge.class);

    private final WinRules rules;
    private final boolean isToHeadRequest;
    /** Reads the body as JSON, whatever its type says. It is null if the route has no {@code fails_on.json}. */
    private final @Nullable JsonFieldScanner bodyJson;
    /** Reads the first event's data in the same way. */
    private final @Nullable JsonFieldScanner eventJson;

    /** Set for as long as more of the content is needed. */
    private @Nullable ContentDecoder decoder;
    /** Set if the body is a stream of server-sent events. */
    private @Nullable FirstEventScanner firstEvent;

    private boolean hasContent;
    private boolean promisesEvents;
    /** What is wrong with the body, once that has failed the response. */
    private String fault = "";

    /** Makes a judge. If it {@code answersBatch}, an array fails when each of its elements does. */
    ContentJudge(WinRules rules, boolean isToHeadRequest, boolean answersBatch) {
        this.rules = rules;
        this.isToHeadRequest = isToHeadRequest;
        JsonCondition failure = rules.failsOn().json();
        bodyJson = failure == null ? null : new JsonFieldScanner(failure.pointer(), answersBatch);
        eventJson = failure == null ? null : new JsonFieldScanner(failure.pointer(), answersBatch);
    }

    /** Returns the judge for a response to this request, which looks at the status alone if that is all its route asks. */
    static ResponseJudge forRequest(RequestHead request, Router.Match route) {
        WinRules rules = route.winRules();
        return rules.awaitsBody()
                ? new ContentJudge(rules, request.method().equals(HttpMethod.HEAD), route.isBatch())
                : new StatusCodeJudge(rules.failsOn());
    }

    @Override
    public Verdict onHead(ResponseHead head) {
        Verdict byStatus = new StatusCodeJudge(rules.failsOn()).onHead(head);
        if (byStatus != Verdict.WINS) {
            return byStatus;
        }
        if (rules.readsContent()) {
            startReading(head);
        }
        return Verdict.UNDECIDED;
    }

    @Override
    public Verdict onData(ByteBuf part) {
        if (decoder != null) {
            boolean isReadable = decoder.decode(part);
            if (failsByJson(bodyJson) || (hasFirstEvent() && failsByJson(eventJson))) {
                return Verdict.FAILS_UNATTRIBUTED;
            }
            if (isReadable && !hasReadEnough()) {
                return Verdict.UNDECIDED;
            }
            close();
        }
        return rules.winAt() == WinAt.END ? Verdict.UNDECIDED : Verdict.WINS;
    }

    /**
     * Fails an error that lacks only the empty line after it, and a stream that ends before the data that it was to win with.
     * A server that ends its bodies by closing the connection leaves such a stream when it dies.
     */
    @Override
    public Verdict onEnd(HttpHeaders trailers) {
        if (decoder != null && failsByJson(eventJson)) {
            return Verdict.FAILS_UNATTRIBUTED;
        }
        if (decoder != null && promisesEvents && rules.winAt() == WinAt.FIRST_DATA) {
            fault = ", but ended before its first event";
            return Verdict.FAILS_UNATTRIBUTED;
        }
        return Verdict.WINS;
    }

    @Override
    public String describeFailure(ResponseHead head) {
        return ResponseJudge.super.describeFailure(head) + fault;
    }

    /** A stalled provider may go on sending comments before its first event, or blanks before its JSON. */
    @Override
    public boolean hasAnswerBegun() {
        return decoder == null || (firstEvent == null && bodyJson != null && bodyJson.hasBegun());
    }

    @Override
    public int holdLimitBytes() {
        return rules.holdLimitBytes();
    }

    @Override
    public long heldBytes() {
        return (decoder == null ? 0 : decoder.heldBytes())
                + (bodyJson == null ? 0 : bodyJson.heldBytes())
                + (eventJson == null ? 0 : eventJson.heldBytes());
    }

    @Override
    public void close() {
        if (decoder != null) {
            decoder.close();
            decoder = null;
        }
        if (bodyJson != null && eventJson != null) {
            bodyJson.close();
            eventJson.close();
        }
    }

    private void startReading(ResponseHead head) {
        ContentCoding coding = ContentCoding.of(head.headers());
        if (coding == ContentCoding.UNREADABLE) {
            UNREADABLE_LOG.warning(() -> "a response was not judged by its content, because its Content-Encoding is"
                    + " neither gzip nor deflate");
        }
        decoder = new ContentDecoder(coding, rules.holdLimitBytes(), this::read);
        if (head.isEventStream()) {
            firstEvent = new FirstEventScanner(eventJson != null ? eventJson : (bytes, start, end) -> {});
            promisesEvents = !isToHeadRequest && head.code() == HttpResponseStatus.OK.code();
        }
    }

    private void read(byte[] bytes, int start, int end) {
        hasContent = true;
        if (bodyJson != null) {
            bodyJson.accept(bytes, start, end);
        }
        if (firstEvent != null) {
            firstEvent.accept(bytes, start, end);
        }
    }

    private boolean hasFirstEvent() {
        return firstEvent != null && firstEvent.isComplete();
    }

    private boolean hasReadEnough() {
        if (firstEvent != null) {
            return firstEvent.isComplete();
        }
        return bodyJson == null ? hasContent : bodyJson.isDecided();
    }

    private boolean failsByJson(@Nullable JsonFieldScanner json) {
        JsonCondition failure = rules.failsOn().json();
        if (json == null || failure == null || !json.values().areAllIn(failure.values())) {
            return false;
        }
        fault = " with an error at " + failure.pointer().text();
        return true;
    }
}
