package dev.hedgerow.cli.run;

import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The worker processes that {@code run} starts. Each point's dispatcher tells them their service and slots. */
final class LocalWorkers implements AutoCloseable {
    private static final List<String> ARGS =
            List.of("worker", "--listen", "0", "--service", "const(0ms)", ChildProcess.WORKER_FLAG);

    private final List<ChildProcess> children = new ArrayList<>();
    private final List<Address> addresses = new ArrayList<>();

    /** Starts workers until {@code count} are alive, and returns their addresses. */
    List<Address> ensureRunning(int count) throws IOException {
        for (int index = children.size() - 1; index >= 0; index--) {
            if (!children.get(index).isAlive()) {
                children.remove(index);
                addresses.remove(index);
            }
        }
        while (children.size() < count) {
            children.add(new ChildProcess("a worker", "128m", ARGS));
        }
        while (addresses.size() < children.size()) {
            addresses.add(Address.parse(children.get(addresses.size()).readAfter(ChildProcess.LISTENING_ON)));
        }
        return List.copyOf(addresses.subList(0, count));
    }

    /** Returns a message for each of the first {@code count} workers that has died. */
    List<String> deathMessages(int count) {
        return children.stream()
                .limit(count)
                .filter(child -> !child.isAlive())
                .map(ChildProcess::deathMessage)
                .toList();
    }

    @Override
    public void close() {
        children.forEach(ChildProcess::close);
    }
}
