package dev.hedgerow.cli.run;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.lab.result.JobFiles;
import dev.hedgerow.loadgen.LoadGenerator;
import dev.hedgerow.loadgen.LoadTarget;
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
public record LoadRun(LoadTarget target, LoadProfile load, int backlog, JobCohorts cohorts, long tickNanos) {
    private static final long DEFAULT_TIMEOUT_NANOS = 30 * Nanos.PER_SECOND;
    private static final long WATCH_MILLIS = 200;

    /** Called several times a second with the progress, from 0 to 1. It may end the run by throwing. */
    public interface Watcher {
        void tick(double done) throws IOException;
    }

    /** Sends each job the moment it is due. */
    public LoadRun(LoadTarget target, LoadProfile load, int backlog, JobCohorts cohorts) {
        this(target, load, backlog, cohorts, 0);
    }

    /** For a dispatcher without TLS or a token. */
    public LoadRun(Address dispatcher, LoadProfile load, int backlog, JobCohorts cohorts) {
        this(new LoadTarget.Tcp(dispatcher, Access.OPEN), load, backlog, cohorts);
    }

    /** The load as it is sent, since a live job cannot be waited for without end. */
    static LoadProfile live(LoadProfile load) {
        return load.timeoutNanos() == Nanos.NEVER ? load.withTimeout(DEFAULT_TIMEOUT_NANOS) : load;
    }

    /** Saves the jobs in {@code folder}, if there is one. {@code jobs} is called on the event loop. */
    public LoadReport run(@Nullable Path folder, Consumer<JobRecord> jobs, Watcher watcher)
            throws IOException, InterruptedException {
        if (folder == null) {
            return generate(jobs, watcher);
        }
        long startMillis = System.currentTimeMillis();
        AsyncFileWriter<JobRecord> spool =
                new AsyncFileWriter<>("jobs.csv", () -> new JobFiles(folder, cohorts, load.isSaturated(), startMillis));
        LoadReport report;
        List<String> warnings;
        try {
            report = generate(jobs.andThen(spool), watcher);
        } finally {
            warnings = spool.finish();
        }
        return report.withWarnings(warnings);
    }

    private LoadReport generate(Consumer<JobRecord> jobs, Watcher watcher) throws IOException, InterruptedException {
        try (LoadGenerator generator = new LoadGenerator(target, live(load), backlog, cohorts, jobs)) {
            CompletableFuture<LoadReport> report = generator.start(tickNanos);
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
