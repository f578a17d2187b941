package dev.hedgerow.dispatcher;

import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;

/** Where a worker is, and what it is told each time the dispatcher connects. */
public record WorkerTarget(Address address, Frame.Setup setup) {}
