package dev.hedgerow.dispatcher.discovery;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.dispatcher.backend.BackendEndpoint;
import dev.hedgerow.dispatcher.transport.ProcessEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Url;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class DnsDiscoveryTest {
    private final Map<String, List<String>> zone = new ConcurrentHashMap<>();
    private final AtomicInteger failedLookUps = new AtomicInteger();
    private final AtomicReference<String> workers = new AtomicReference<>();
    private final DnsDiscovery discovery = new DnsDiscovery(this::resolve, Duration.ofMillis(5));

    @AfterEach
    void stop() {
        discovery.close();
    }

    @Test
    void everyAddressOfANameIsAWorkerAndAFailingNameServerChangesNothing() {
        zone.put("pool", List.of("127.0.0.3", "::1", "127.0.0.2"));
        listAndFollow("pool:1", "late:2", "3");
        assertThat(workers).hasValue("127.0.0.2:1 late:2 127.0.0.1:3 127.0.0.3:1");

        zone.putAll(Map.of("pool", List.of("127.0.0.3"), "late", List.of("127.0.0.9")));
        eventually().until(workers::get, "127.0.0.3:1 127.0.0.9:2 127.0.0.1:3"::equals);

        zone.remove("pool");
        eventually().until(() -> failedLookUps.get() > 1);
        assertThat(workers).hasValue("127.0.0.3:1 127.0.0.9:2 127.0.0.1:3");
    }

    @Test
    void oneAddressOfEachFamilyIsOneWorkerThatIsDialledAtBoth() {
        zone.put("dual", List.of("127.0.0.2", "::1"));
        List<WorkerEndpoint> listed =
                List.of(new BackendEndpoint(Url.parse("http://dual:1"), 1, CancelReach.QUEUED, HttpSettings.DEFAULT));
        discovery.follow(listed, () -> {});

        assertThat(discovery.workers(listed))
                .singleElement()
                .extracting(worker -> ((BackendEndpoint) worker).addresses())
                .isEqualTo(List.of(new Address("127.0.0.2", 1), new Address("0:0:0:0:0:0:0:1", 1)));
    }

    private void listAndFollow(String... addresses) {
        List<WorkerEndpoint> listed = Stream.of(addresses)
                .<WorkerEndpoint>map(
                        address -> new ProcessEndpoint(Address.parse(address), new Frame.Setup(null, null)))
                .toList();
        discovery.follow(
                listed,
                () -> workers.set(discovery.workers(listed).stream()
                        .map(each -> each.address().toString())
                        .collect(joining(" "))));
    }

    private CompletionStage<List<InetAddress>> resolve(String host) {
        List<String> addresses = zone.get(host);
        if (addresses == null) {
            failedLookUps.addAndGet(host.equals("pool") ? 1 : 0);
            return CompletableFuture.failedFuture(new UnknownHostException(host));
        }
        return CompletableFuture.completedFuture(addresses.stream()
                .map(NetUtil::createInetAddressFromIpAddressString)
                .toList());
    }
}
