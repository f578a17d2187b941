package dev.hedgerow.cli;

import dev.hedgerow.cli.run.PointDispatcher;
import dev.hedgerow.dispatcher.admin.AdminServer;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The dispatcher process behind {@code run}. See {@link PointDispatcher}. */
@Command(name = PointDispatcher.COMMAND, hidden = true)
final class PointDispatcherCommand implements Callable<Integer> {
    @Option(names = "--live", required = true)
    private String live = "";

    @Mixin
    private AccessOptions access = new AccessOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        PointDispatcher.serve(access.read(), ServerOptions.bind("--live", live, AdminServer::new));
        return 0;
    }
}
