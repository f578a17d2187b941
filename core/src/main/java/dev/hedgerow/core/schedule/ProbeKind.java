package dev.hedgerow.core.schedule;

/** The ways in which the scheduler asks a worker for a sign of life. */
public enum ProbeKind {
    /** A ping on a worker process's connection. Whatever the worker sends next answers it. */
    PING,
    /** A new connection to a backend, which passes as soon as it is made. */
    CONNECT,
    /** A request on a new connection to a backend. */
    REQUEST
}
