package dev.hedgerow.grpc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.hedgerow.grpc.ManualGrpcServers.Received;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Status;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests that a hedged call keeps the contract of a {@link ClientCall}, and which calls are replicated. */
class HedgingInterceptorTest extends HedgedChannelFixture {
    private static final Context.Key<String> TENANT = Context.key("tenant");

    private final ExecutorService callbacks = Executors.newSingleThreadExecutor(task -> new Thread(task, "callbacks"));

    @AfterEach
    void stopExecutor() throws InterruptedException {
        if (channel != null) {
            channel.shutdownNow().awaitTermination(60, TimeUnit.SECONDS);
        }
        callbacks.shutdown();
    }

    @ParameterizedTest
    @CsvSource({
        "other.S/M, UNARY, true, 1",
        "other.S/M, UNARY, false, 0",
        "shop.Cart/List, SERVER_STREAMING, false, 1",
        "shop.Cart/ListAndClear, UNARY, false, 0",
        "shop.Prices/Any, UNARY, false, 1",
        "shop.Prices/Any, CLIENT_STREAMING, true, 0",
        "shop.Prices/Any, BIDI_STREAMING, true, 0"
    })
    void aMethodWithOneRequestIsReplicatedIfItIsIdempotentOrNamed(
            String name, MethodType type, boolean idempotent, int hedges) throws Exception {
        settings.replicate("/shop.Cart/List", "shop.Prices");
        start(2);
        RecordedCall call = call(ManualGrpcServers.method(name, type, idempotent));
        Received first = servers.next();
        clock.advance(DELAY);
        first.answer("answer");

        assertThat(call.allEvents()).containsExactly("headers", "answer", "OK");
        assertThat(stats().hedges()).isEqualTo(hedges);
    }

    @Test
    void eachCopyHasTheRequestAndTheCallerGetsOnlyTheWinnersMetadata() throws Exception {
        start(2);
        RecordedCall call = call(GET, CallOptions.DEFAULT.withDeadlineAfter(100, TimeUnit.SECONDS));
        Received first = servers.next();
        first.call().sendHeaders(note("first"));
        Received second = hedge();
        second.call().sendHeaders(note("second"));
        second.call().sendMessage("answer");
        second.call().close(Status.OK, note("trailer"));

        assertThat(call.allEvents()).containsExactly("headers second", "answer", "OK trailer");
        assertThat(List.of(first, second)).allSatisfy(copy -> {
            assertThat(copy.message()).isEqualTo("question");
            assertThat(copy.headers().getAll(NOTE)).containsExactly("request");
            assertThat(copy.context().getDeadline().timeRemaining(TimeUnit.SECONDS))
                    .isBetween(1L, 100L);
        });
        Metadata.Key<String> previous = Metadata.Key.of("grpc-previous-rpc-attempts", Metadata.ASCII_STRING_MARSHALLER);
        assertThat(first.headers().get(previous)).isNull();
        assertThat(second.headers().get(previous)).isEqualTo("1");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anotherStatusIsTheAnswerUnlessItIsMadeAFailure(boolean isFailure) throws Exception {
        if (isFailure) {
            settings.failOn(Status.Code.NOT_FOUND);
        }
        start(2);
        RecordedCall call = call(GET);
        Received first = servers.next();
        servers.answerWith(copy -> copy.answer("found"));
        first.fail(Status.NOT_FOUND);

        assertThat(call.code()).isEqualTo(isFailure ? Status.Code.OK : Status.Code.NOT_FOUND);
    }

    @Test
    void aStreamWinsAtItsHeadersAndItsMessagesComeAsTheyAreRequested() throws Exception {
        start(2);
        RecordedCall call = new RecordedCall(channel.newCall(WATCH, CallOptions.DEFAULT), 1);
        Received first = servers.next();
        Received second = hedge();
        second.call().sendHeaders(new Metadata());
        until(() -> first.isCancelled() && call.events.size() == 1);
        List.of("a", "b", "c").forEach(second.call()::sendMessage);
        second.fail(Status.UNAVAILABLE);
        until(() -> servers.openCalls() == 0 && call.events.size() > 1);

        assertThat(call.events).containsExactly("headers", "a");
        call.call.request(Integer.MAX_VALUE);
        assertThat(call.allEvents()).containsExactly("headers", "a", "b", "c", "UNAVAILABLE");
    }

    @Test
    void aUnaryAnswerWaitsUntilItIsRequested() throws Exception {
        start(2);
        RecordedCall call = new RecordedCall(channel.newCall(GET, CallOptions.DEFAULT), 0);
        servers.next().answer("answer");
        until(() -> !call.events.isEmpty());

        assertThat(call.events).containsExactly("headers");
        call.call.request(1);
        assertThat(call.allEvents()).containsExactly("headers", "answer", "OK");
    }

    @Test
    void aBlockingStubIsHedged() throws Exception {
        start(2);
        var answer = callbacks.submit(() -> ClientCalls.blockingUnaryCall(channel, GET, CallOptions.DEFAULT, "q"));
        Received first = servers.next();
        hedge().answer("second");

        assertThat(answer.get()).isEqualTo("second");
        until(first::isCancelled);
    }

    @ParameterizedTest
    @CsvSource({"channel,answer", "channel,cancel", "channel,context", "call,answer", "call,cancel", "call,context"})
    void callbacksRunOnTheExecutorInTheContextAndAnEndCancelsEveryCopy(String whose, String end) throws Exception {
        Executor own = whose.equals("call") ? callbacks : null;
        if (own == null) {
            channelSettings.executor(callbacks);
        }
        start(2);
        try (Context.CancellableContext context =
                Context.current().withValue(TENANT, "blue").withCancellation()) {
            RecordedCall call = context.call(() -> call(GET, CallOptions.DEFAULT.withExecutor(own)));
            Received first = servers.next();
            Received second = hedge();
            switch (end) {
                case "answer" -> first.answer("answer");
                case "cancel" -> call.call.cancel("given up", null);
                default -> context.cancel(null);
            }

            assertThat(call.code()).isEqualTo(end.equals("answer") ? Status.Code.OK : Status.Code.CANCELLED);
            assertThat(call.threads).containsExactly("callbacks");
            assertThat(call.contexts).map(each -> TENANT.get(each)).containsExactly("blue");
            until(() -> second.isCancelled() && servers.openCalls() == 0 && stats().callsOpen() == 0);
            assertThat(stats().callsCancelled()).isEqualTo(end.equals("answer") ? 0 : 1);
        }
    }

    @Test
    void laterInterceptorsSeeEachCopyInTheCallersContext() throws Exception {
        List<String> seen = new CopyOnWriteArrayList<>();
        channelSettings.intercept(new ClientInterceptor() {
            @Override
            public <Q, S> ClientCall<Q, S> interceptCall(
                    MethodDescriptor<Q, S> method, CallOptions options, Channel next) {
                seen.add(TENANT.get());
                return next.newCall(method, options);
            }
        });
        start(2);
        seen.clear();
        Context.current().withValue(TENANT, "blue").run(() -> call(GET));
        servers.next();
        hedge();

        assertThat(seen).containsExactly("blue", "blue");
    }

    @Test
    void aDeadlineClosesTheCallAndIsCountedAsATimeout() throws Exception {
        start(2);
        RecordedCall call = call(GET, CallOptions.DEFAULT.withDeadlineAfter(50, TimeUnit.MILLISECONDS));

        assertThat(call.code()).isEqualTo(Status.Code.DEADLINE_EXCEEDED);
        clock.advance(Duration.ofMillis(50));
        until(() -> stats().callsTimedOut() == 1 && stats().attemptsInFlight() == 0);
    }

    @Test
    void aCallThatIsOverBeforeItStartsReachesNoServer() throws Exception {
        start(2);
        Context.CancellableContext cancelled = Context.current().withCancellation();
        cancelled.close();

        assertThat(cancelled.call(() -> call(GET)).allEvents()).containsExactly("CANCELLED");
        assertThat(call(GET, CallOptions.DEFAULT.withDeadlineAfter(-1, TimeUnit.SECONDS))
                        .allEvents())
                .containsExactly("DEADLINE_EXCEEDED");
        assertThat(stats().attemptsLaunched()).as("the first call's").isOne();
    }

    @Test
    void aListenerThatThrowsCancelsItsCall() throws Exception {
        start(2);
        Exception thrown = new IOException("the user's");
        CompletableFuture<Status> closed = new CompletableFuture<>();
        ClientCall<String, String> call = channel.newCall(WATCH, CallOptions.DEFAULT);
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onHeaders(Metadata headers) {
                        throwUndeclared(thrown);
                    }

                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        closed.complete(status);
                    }
                },
                new Metadata());
        call.sendMessage("question");
        call.halfClose();
        Received only = servers.next();
        only.call().sendHeaders(new Metadata());

        assertThat(closed.get().getCause()).isSameAs(thrown);
        until(only::isCancelled);
    }

    @Test
    void aRefusalByTheHedgerIsUnavailable() throws Exception {
        settings.hedger(hedger -> hedger.maxCalls(1));
        start(2);
        call(GET);

        Status status = call(GET).closed.get();

        assertThat(status.getCode()).isEqualTo(Status.Code.UNAVAILABLE);
        assertThat(status.getDescription()).contains("limit of 1 calls");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "shop.Stock/", "shop.Stock/*", "a/b/c"})
    void aNameThatNoMethodCanHaveIsRefused(String name) {
        assertThatIllegalArgumentException().isThrownBy(() -> settings.replicate(name));
    }

    /** Throws any exception without declaring it, as Kotlin's code does. */
    @SuppressWarnings("unchecked")
    private static <E extends Exception> void throwUndeclared(Exception thrown) throws E {
        throw (E) thrown;
    }
}
