package dev.hedgerow.hedger;

import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.function.Function;

/**
 * What a {@link HedgerBuilder} has fixed for one hedger.
 *
 * @param cancelsStopWork whether a replica stops working on an attempt that is cancelled
 * @param slots the most attempts that run on one replica at once
 */
record HedgerSettings<R>(
        SchedulerSettings scheduler,
        boolean cancelsStopWork,
        int slots,
        boolean manyServers,
        boolean waitsForReplicas,
        boolean watchesSilence,
        Function<? super R, String> names,
        long seed) {}
