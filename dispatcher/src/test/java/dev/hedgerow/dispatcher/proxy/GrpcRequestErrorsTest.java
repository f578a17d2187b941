package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http2.Http2Error;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each gRPC call is counted once, by what its client got. */
class GrpcRequestErrorsTest extends GrpcFixture {
    @ParameterizedTest
    @CsvSource({
        "OK, answered",
        "NOT_FOUND, answered",
        "INTERNAL, FAILED",
        "UNAVAILABLE, FAILED",
        "DEADLINE_EXCEEDED, TIMED_OUT"
    })
    void aCallCountsByItsStatusEvenAfterAMessage(GrpcStatus status, String expected) throws Exception {
        start(IN_ORDER);
        RawHttp2Stream client = call();
        sendTrailers(sendHeaders(one.take()).data(message("part")), status);

        client.read();
        assertRequestsEnded(expected);
    }

    @Test
    void aCancelIsAnErrorOnlyBeforeTheFirstMessage() throws Exception {
        start(IN_ORDER);
        RawHttp2Stream impatient = call();
        one.take();
        impatient.reset(Http2Error.CANCEL);
        assertRequestsEnded("GIVEN_UP");

        RawHttp2Stream watching = call();
        sendHeaders(one.take()).data(message("event"));
        watching.next();
        watching.next();
        watching.reset(Http2Error.CANCEL);
        assertRequestsEnded("GIVEN_UP", "answered");
    }

    @Test
    void aDeadlineAndARefusalCount() throws Exception {
        start(IN_ORDER);

        call("grpc-timeout: 50m").read();
        call("grpc-timeout: soon").read();
        assertRequestsEnded("TIMED_OUT", "INVALID");
    }
}
