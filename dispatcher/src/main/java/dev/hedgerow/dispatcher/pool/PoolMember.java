package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;

/** A worker in a pool: the number by which the scheduler knows it, where it is, and the transport that reaches it. */
public record PoolMember(int number, WorkerEndpoint endpoint, WorkerTransport transport) {}
