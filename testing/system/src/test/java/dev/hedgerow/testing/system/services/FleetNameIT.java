package dev.hedgerow.testing.system.services;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.ProcessFixture;
import dev.hedgerow.testing.system.servers.FixedPorts;
import dev.hedgerow.wire.Address;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A host name with several addresses, which {@code many_servers} makes one backend. */
class FleetNameIT {
    private static final List<String> ADDRESSES = List.of("127.0.0.2", "127.0.0.3");

    @Test
    void itsConnectionsGoToEachAddressInTurn(@TempDir Path folder) throws Exception {
        int port = FixedPorts.take();
        Set<String> reached = ConcurrentHashMap.newKeySet();
        List<HttpServer> servers = new ArrayList<>();
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            for (String address : ADDRESSES) {
                HttpServer server = HttpServer.create(new InetSocketAddress(address, port), 50);
                server.createContext("/", exchange -> {
                    reached.add(address);
                    exchange.getResponseHeaders().add("Connection", "close");
                    exchange.sendResponseHeaders(204, -1);
                    exchange.close();
                });
                server.start();
                servers.add(server);
            }
            Path hosts = Files.write(
                    folder.resolve("hosts"),
                    ADDRESSES.stream().map(address -> address + " fleet.test").toList());
            HedgerowProcess dispatcher = processes.start(
                    List.of("-XX:TieredStopAtLevel=1", "-Djdk.net.hosts.file=" + hosts),
                    "dispatcher",
                    "--http=0",
                    "--admin=0",
                    "--backend=http://fleet.test:" + port,
                    "--set=workers=[{many_servers: true}]");

            Address front = Address.parse(dispatcher.address("http"));
            try (RawHttpConnection client = new RawHttpConnection(new Socket(front.host(), front.port()))) {
                for (int request = 0; request < ADDRESSES.size(); request++) {
                    assertThat(client.request("GET /").read().status()).isEqualTo(204);
                }
            }

            assertThat(reached).containsExactlyInAnyOrderElementsOf(ADDRESSES);
            assertThat(dispatcher.meter("hedgerow_worker_ready")).isEqualTo(1);
        } finally {
            servers.forEach(server -> server.stop(0));
        }
    }
}
