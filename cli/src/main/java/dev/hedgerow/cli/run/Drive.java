package dev.hedgerow.cli.run;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.cli.result.JobFiles;
import dev.hedgerow.cli.result.Spool;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.loadgen.LoadGenerator;
import dev.hedgerow.loadgen.Target;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One run of the load generator, watched from the calling thread. */
public record Drive(Target target, Load load, int backlog, Cohorts cohorts, long tickNanos) {
    private static final long DEFAULT_TIMEOUT_NANOS = 30 * Nanos.PER_SECOND;
    private static final long WATCH_MILLIS = 200;

    /** Called several times a second with the progress, from 0 to 1. It may end the run by throwing. */
    public interface Watcher {
        void tick(double done) throws IOException;
    }

    /** Sends each job the moment it is due. */
    public Drive(Target target, Load load, int backlog, Cohorts cohorts) {
        this(target, load, backlog, cohorts, 0);
    }

    /** For a dispatcher without TLS or a token. */
    public Drive(Address dispatcher, Load load, int backlog, Cohorts cohorts) {
        this(new Target.Tcp(dispatcher, Access.OPEN), load, backlog, cohorts);
    }

    /** The load as it is sent, since a live job cannot be waited for without end. */
    static Load live(Load load) {
        return load.timeoutNanos() == Nanos.NEVER ? load.withTimeout(DEFAULT_TIMEOUT_NANOS) : load;
    }

    /** Saves the jobs in {@code folder}, if there is one. {@code jobs} is called on the event loop. */
    public LoadGenerator.Report run(@Nullable Path folder, Consumer<JobRecord> jobs, Watcher watcher)
            throws IOException, InterruptedException {
        if (folder == null) {
            return generate(jobs, watcher);
        }
        long startMillis = System.currentTimeMillis();
        Spool<JobRecord> spool =
                new Spool<>("jobs.csv", () -> new JobFiles(folder, cohorts, load.isSaturated(), startMillis));
        LoadGenerator.Report report;
        List<String> warnings;
        try {
            report = generate(jobs.andThen(spool), watcher);
        } finally {
            warnings = spool.finish();
        }
        return report.withWarnings(warnings);
    }

    private LoadGenerator.Report generate(Consumer<JobRecord> jobs, Watcher watcher)
            throws IOException, InterruptedException {
        try (LoadGenerator generator = new LoadGenerator(target, live(load), backlog, cohorts, jobs)) {
            CompletableFuture<LoadGenerator.Report> report = generator.start(tickNanos);
            while (true) {
                try {
                    return report.get(WATCH_MILLIS, MILLISECONDS);
                } catch (TimeoutException e) {
                    watcher.tick(generator.progress());
                } catch (ExecutionException e) {
                    throw new CompletionException(e.getCause());
                }
            }
        }
    }
}
