package dev.hedgerow.cli.run;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.cli.scenario.Scenario;
import dev.hedgerow.cli.scenario.Source;
import dev.hedgerow.cli.scenario.Study;
import dev.hedgerow.cli.scenario.Use;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * The dispatcher process behind {@code run}, and the parent's handle on it. The process stays, so that it stays warm,
 * but each run gets a new {@link Dispatcher} in it, so that no policy remembers the last one. The two sides exchange
 * lines of JSON over the child's standard streams.
 */
public final class PointDispatcher implements AutoCloseable {
    public static final String COMMAND = "point-dispatcher";

    private static final String REPLY = "reply: ";
    private static final Duration CONNECT = Duration.ofSeconds(10);
    private static final Duration DRAIN = Duration.ofSeconds(60);
    private static final ObjectMapper JSON = new ObjectMapper();

    /** Serve this point, on these addresses for its workers that have none. */
    record Order(
            Source source,
            int point,
            List<String> addresses,
            @Nullable String copiesFile) {}

    /** No address means that it failed, and the messages say why. */
    record Reply(@Nullable String address, List<String> messages) {}

    private final Child child = new Child("the dispatcher", "512m", List.of(COMMAND));

    PointDispatcher() throws IOException {}

    /** The child's side: an order starts a dispatcher, and the next line stops it. */
    public static void serve() throws IOException, InterruptedException {
        // The parent waits for a reply before it writes again.
        BlockingQueue<String> lines = new ArrayBlockingQueue<>(1);
        Child.followParent(lines::add);
        while (true) {
            Order order = JSON.readValue(lines.take(), Order.class);
            Scenario scenario = new Study(order.source).scenario(order.point, Use.RUN);
            RecordingDispatcher running = new RecordingDispatcher(
                    Address.parse("0"),
                    scenario.targets(
                            order.addresses.stream().map(Address::parse).toList()),
                    scenario.scheduler(),
                    Listener.NONE,
                    order.copiesFile == null ? null : Path.of(order.copiesFile));
            List<String> troubles = running.dispatcher().awaitWorkers(CONNECT);
            reply(new Reply(troubles.isEmpty() ? running.dispatcher().address().toString() : null, troubles));
            lines.take();
            reply(new Reply(null, running.stop(DRAIN)));
        }
    }

    /** Returns the front door, once every worker has joined. */
    Address start(Source source, int point, List<Address> addresses, @Nullable Path copiesFile) throws IOException {
        Reply reply = ask(JSON.writeValueAsString(new Order(
                source,
                point,
                addresses.stream().map(Address::toString).toList(),
                copiesFile == null ? null : copiesFile.toString())));
        if (reply.address == null) {
            throw new IOException("cannot reach " + String.join("; ", reply.messages));
        }
        return Address.parse(reply.address);
    }

    /** Returns warnings, once {@code copies.csv} is whole. */
    List<String> stop() throws IOException {
        return ask("stop").messages;
    }

    void requireAlive() throws IOException {
        if (!child.isAlive()) {
            throw new IOException(child.died());
        }
    }

    @Override
    public void close() {
        child.close();
    }

    private Reply ask(String line) throws IOException {
        child.tell(line);
        return JSON.readValue(child.hear(REPLY), Reply.class);
    }

    private static void reply(Reply reply) throws IOException {
        System.out.println(REPLY + JSON.writeValueAsString(reply));
    }
}
