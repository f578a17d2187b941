package dev.hedgerow.grpc;

import static dev.hedgerow.grpc.HedgedChannelFixture.NOTE;

import io.grpc.ClientCall;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.Status;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Makes a call with one message and a note in its headers, and writes down each callback and where it ran. */
final class RecordedCall extends ClientCall.Listener<String> {
    final ClientCall<String, String> call;
    final List<String> events = new CopyOnWriteArrayList<>();
    final Set<String> threads = ConcurrentHashMap.newKeySet();
    final Set<Context> contexts = ConcurrentHashMap.newKeySet();
    final CompletableFuture<Status> closed = new CompletableFuture<>();

    RecordedCall(ClientCall<String, String> call, int messagesToRequest) {
        this.call = call;
        call.start(this, HedgedChannelFixture.note("request"));
        call.request(messagesToRequest);
        call.sendMessage("question");
        call.halfClose();
    }

    /** Waits for the close, and returns all callbacks. */
    List<String> allEvents() {
        closed.join();
        return events;
    }

    Status.Code code() {
        return closed.join().getCode();
    }

    @Override
    public void onHeaders(Metadata headers) {
        record("headers" + noteOf(headers));
    }

    @Override
    public void onMessage(String message) {
        record(message);
    }

    @Override
    public void onClose(Status status, Metadata trailers) {
        record(status.getCode() + noteOf(trailers));
        closed.complete(status);
    }

    private void record(String event) {
        threads.add(Thread.currentThread().getName());
        contexts.add(Context.current());
        events.add(event);
    }

    private static String noteOf(Metadata metadata) {
        return metadata.containsKey(NOTE) ? " " + metadata.get(NOTE) : "";
    }
}
