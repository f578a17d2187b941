package dev.hedgerow.cli;

import dev.hedgerow.cli.run.PointDispatcher;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** The dispatcher process behind {@code run}. See {@link PointDispatcher}. */
@Command(name = PointDispatcher.COMMAND, hidden = true)
final class PointDispatcherCommand implements Callable<Integer> {
    @Mixin
    private AccessOptions access = new AccessOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        PointDispatcher.serve(access.read());
        return 0;
    }
}
