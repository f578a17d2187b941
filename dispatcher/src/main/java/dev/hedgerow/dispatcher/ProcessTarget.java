package dev.hedgerow.dispatcher;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;

/** A worker process, and what it is told each time the dispatcher connects. */
public record ProcessTarget(Address address, Frame.Setup setup) implements WorkerTarget {
    @Override
    public WorkerTarget at(Address resolved) {
        return new ProcessTarget(resolved, setup);
    }

    @Override
    public Link link(int number, Loop loop, Pump pump, Scheduler scheduler) {
        return new WorkerLink(number, this, loop, pump, scheduler);
    }
}
