package dev.hedgerow.cli;

import dev.hedgerow.cli.run.Child;
import dev.hedgerow.cli.scenario.Distributions;
import dev.hedgerow.cli.scenario.Setting;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.worker.WorkerServer;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "worker", description = "Serves copies from a queue, with synthetic service times.")
final class WorkerCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            required = true,
            paramLabel = "HOST:PORT",
            description = "Where dispatchers connect. Port 0 picks a free one.")
    private String listen = "";

    @Option(
            names = "--service",
            required = true,
            paramLabel = "DISTRIBUTION",
            description = "The service time, as in 'exp(10ms)'.")
    private String service = "";

    @Option(names = "--slots", paramLabel = "N", description = "Copies served at once (default: 1).")
    private String slots = "1";

    @Option(names = Child.FLAG, hidden = true)
    private boolean child;

    @Mixin
    private ServerOptions options = new ServerOptions();

    @Override
    public Integer call() throws InterruptedException {
        Distribution distribution = new Distributions(Path.of("")).times(Setting.ofFlag("--service", service));
        Slots count = new Slots(Setting.ofFlag("--slots", slots).count(1, Slots.MAX_COUNT));
        if (child) {
            Child.followParent(order -> {});
        }
        AdminServer admin = options.openAdmin();
        WorkerServer server =
                ServerOptions.bind("--listen", listen, address -> new WorkerServer(address, count, distribution));
        if (admin != null) {
            server.meters().bindTo(admin.registry());
            admin.start(server::isReady, () -> {});
        }
        return ServerOptions.serve("worker", server.address(), admin, () -> {
            server.drain(ServerOptions.DRAIN);
            server.close();
        });
    }
}
