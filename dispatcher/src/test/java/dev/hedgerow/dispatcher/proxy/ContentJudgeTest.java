package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.WinRules;
import dev.hedgerow.dispatcher.proxy.ResponseJudge.Verdict;
import dev.hedgerow.http.ResponseHead;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** In the bodies here, N is a line feed, and ^ marks the moment of the verdict. Without a mark that is the end. */
class ContentJudgeTest {
    private static final String EVENTS = "Text/Event-Stream; charset=utf-8";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            win_at: first-data                       | a^bc                                       | WINS
            win_at: first-data                       | ''                                         | WINS
            win_at: end                              | {"error": 1}                               | WINS
            fails_on: {json: /error}                 | N {"id": 1, "error": {"code": 3}}^N        | FAILS_UNATTRIBUTED
            fails_on: {json: /error}                 | {"error": false}^                          | FAILS_UNATTRIBUTED
            fails_on: {json: /error}                 | {"error": null, "result": {"error": 1}}^   | WINS
            fails_on: {json: /error}                 | {"token": 1}^N{"error": 1}N                | WINS
            fails_on: {json: /error}                 | [{"error": 1}]^                            | WINS
            fails_on: {json: /error}                 | <^html>                                    | WINS
            fails_on: {json: /error}                 | {"error": 1,                               | WINS
            fails_on: {json: /e/code, in: [-32005]}  | {"e": {"code": -32005}}^                   | FAILS_UNATTRIBUTED
            fails_on: {json: /e/code, in: [-32005]}  | {"e": {"code": 3}}^                        | WINS
            win_at: end, fails_on: {json: /error}    | {"error": 1}^N                             | FAILS_UNATTRIBUTED
            win_at: end, fails_on: {json: /error}    | {"result": 1}N                             | WINS
            fails_on: {json: /error}, hold_limit: 4B | {"err^or": 1}                              | WINS
            """)
    void aBodyIsJudgedAtItsMomentWhetherOrNotItIsCompressed(String keys, String body, Verdict verdict)
            throws IOException {
        assertJudged(rules(keys), "text/plain", false, body, verdict);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            win_at: first-data                           | : pingNNevent: aNNdata: bNN^data: cNN  | WINS
            win_at: first-data                           | data: {"error": 1}NN^                  | WINS
            win_at: first-data                           | : pingNNdata: cut                      | FAILS_UNATTRIBUTED
            win_at: first-data, fails_on: {json: /error} | : pingNNdata: {"error":Ndata: 1}NN^    | FAILS_UNATTRIBUTED
            win_at: first-data, fails_on: {json: /error} | data: {}NN^data: {"error": 1}NN        | WINS
            fails_on: {json: /error}                     | data: [DONE]NN^                        | WINS
            fails_on: {json: /error}                     | data: {"error": 1}N                    | FAILS_UNATTRIBUTED
            fails_on: {json: /error}                     | {"error": 1}^                          | FAILS_UNATTRIBUTED
            win_at: end, fails_on: {json: /error}        | data: {}NNdata: {"error": 1}NN         | WINS
            """)
    void eventsAreJudgedByTheFirstWithData(String keys, String body, Verdict verdict) throws IOException {
        assertJudged(rules(keys), EVENTS, false, body, verdict);
    }

    @Test
    void theAnswerToABatchFailsOnlyIfEveryCallHas() throws IOException {
        WinRules rules = rules("fails_on: {json: /e}");
        assertJudged(rules, "a/b", true, "[{\"e\": 1}, {\"e\": 2}]^", Verdict.FAILS_UNATTRIBUTED);
        assertJudged(rules, "a/b", true, "{\"e\": 1}^", Verdict.FAILS_UNATTRIBUTED);
        assertJudged(rules, "a/b", true, "[{\"e\": 1}, {\"r\": 2}]^", Verdict.WINS);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            json: /e            | 503 | FAILS
            status: [4xx, 503]  | 503 | FAILS
            status: [4xx, 503]  | 429 | FAILS
            status: [4xx, 503]  | 404 | FAILS_UNATTRIBUTED
            status: [4xx, 503]  | 500 | UNDECIDED
            """)
    void listedStatusesReplaceTheUsualOnes(String failsOn, int status, Verdict verdict) {
        ContentJudge judge = new ContentJudge(rules("win_at: end, fails_on: {" + failsOn + "}"), false, false);
        assertThat(judge.onHead(head(status, new DefaultHttpHeaders()))).isEqualTo(verdict);
    }

    @Test
    void eventsThatCannotBeReadOrWereNeverToComeFailNothing() {
        WinRules rules = rules("win_at: first-data, fails_on: {json: /e}");
        HttpHeaders headers = new DefaultHttpHeaders().add("Content-Type", EVENTS);
        ContentJudge ofHeadRequest = new ContentJudge(rules, true, false);
        ofHeadRequest.onHead(head(200, headers));
        assertThat(ofHeadRequest.onEnd(EmptyHttpHeaders.INSTANCE)).isEqualTo(Verdict.WINS);

        ContentJudge ofBrotli = new ContentJudge(rules, false, false);
        ofBrotli.onHead(head(200, headers.add("Content-Encoding", "br")));
        assertThat(ofBrotli.onData(Unpooled.wrappedBuffer(new byte[1]))).isEqualTo(Verdict.WINS);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            win_at: first-data                    | text/event-stream | : pingNN        | false
            win_at: end, fails_on: {json: /error} | text/event-stream | data: {}NN      | true
            fails_on: {json: /error}              | application/json  | N N             | false
            fails_on: {json: /error}              | application/json  | N {"result": [1 | true
            win_at: end                           | image/png         | x               | true
            """)
    void whatOnlyKeepsTheConnectionAliveIsNoProgress(String keys, String type, String body, boolean hasBegun) {
        ContentJudge judge = new ContentJudge(rules(keys), false, false);
        judge.onHead(head(200, new DefaultHttpHeaders().add("Content-Type", type)));

        assertThat(judge.onData(Unpooled.copiedBuffer(body.replace('N', '\n'), UTF_8)))
                .isEqualTo(Verdict.UNDECIDED);
        assertThat(judge.hasAnswerBegun()).isEqualTo(hasBegun);
        judge.close();
    }

    /** Shows the judge the body a character at a time, plain and then with gzip, flushing after each. */
    private static void assertJudged(WinRules rules, String type, boolean isBatch, String marked, Verdict expected)
            throws IOException {
        String body = marked.replace("^", "").replace('N', '\n');
        for (String coding : List.of("identity", "gzip")) {
            ContentJudge judge = new ContentJudge(rules, false, isBatch);
            Verdict verdict = judge.onHead(
                    head(200, new DefaultHttpHeaders().add("Content-Type", type).add("Content-Encoding", coding)));
            ByteArrayOutputStream sent = new ByteArrayOutputStream();
            int shown = 0;
            try (OutputStream out = coding.equals("gzip") ? new GZIPOutputStream(sent, true) : sent) {
                while (verdict == Verdict.UNDECIDED && shown < body.length()) {
                    out.write(body.substring(shown, ++shown).getBytes(UTF_8));
                    out.flush();
                    verdict = judge.onData(Unpooled.wrappedBuffer(sent.toByteArray()));
                    sent.reset();
                }
            }
            assertThat(verdict == Verdict.UNDECIDED ? -1 : shown).as(coding).isEqualTo(marked.indexOf('^'));
            assertThat(verdict == Verdict.UNDECIDED ? judge.onEnd(EmptyHttpHeaders.INSTANCE) : verdict)
                    .as(coding)
                    .isEqualTo(expected);
            judge.close();
            assertThat(judge.heldBytes()).isZero();
        }
    }

    private static ResponseHead head(int status, HttpHeaders headers) {
        return new ResponseHead(HttpResponseStatus.valueOf(status), headers, ResponseHead.UNKNOWN_LENGTH);
    }

    private static WinRules rules(String keys) {
        String text = "{workers: [{urls: [http://a, http://b]}], http: {routes: [{" + keys + "}]}}";
        return new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("test", text, "folder", List.of()), SampleLoader.NONE)
                .http()
                .routes()
                .get(0)
                .winRules();
    }
}
