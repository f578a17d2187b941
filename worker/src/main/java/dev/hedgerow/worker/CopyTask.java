package dev.hedgerow.worker;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Payload;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;

/** The work that a {@link ThreadCopyRunner} does for each copy. */
interface CopyTask {
    /** Does the work on one of the runner's threads, and returns the answer. */
    Payload perform(LaunchedCopy copy, Call call) throws Exception;

    /** Returns whether a cancel interrupts the thread that is performing the task. */
    boolean isInterruptible();

    /** Returns whether this copy may be stopped to give its slot to a more urgent one. */
    boolean mayPreempt(LaunchedCopy copy);

    /** Runs a user's handler. A handler cannot be paused, so a preempted copy runs again from the start. */
    record HandlerTask(Handler handler) implements CopyTask {
        @Override
        public Payload perform(LaunchedCopy copy, Call call) throws Exception {
            byte[] answer = requireNonNull(handler.handle(call), "the handler returned null");
            if (answer.length > Payload.MAX_BYTES) {
                throw new FinalError("the answer is over the limit of " + Payload.MAX_BYTES + " bytes");
            }
            return Payload.of(answer);
        }

        @Override
        public boolean isInterruptible() {
            return handler.isInterruptible();
        }

        @Override
        public boolean mayPreempt(LaunchedCopy copy) {
            return copy.request.repeatable() && copy.dispatcher.reach() == CancelReach.RUNNING;
        }
    }

    /**
     * Spins for the copy's synthetic service time. That is counted in the thread's CPU time, so it takes longer when
     * cores are short.
     */
    record CpuBurnTask() implements CopyTask {
        private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
        /** How long to spin on the ordinary clock between readings of the CPU clock, each of which is a system call. */
        private static final long SLICE_NANOS = 20_000;

        @Override
        public Payload perform(LaunchedCopy copy, Call call) {
            long endNanos = THREADS.getCurrentThreadCpuTime() + copy.remainingCpuNanos;
            while (copy.remainingCpuNanos > 0 && !call.isCancelled()) {
                long sliceEndNanos = System.nanoTime() + Math.min(SLICE_NANOS, copy.remainingCpuNanos);
                while (System.nanoTime() - sliceEndNanos < 0) {
                    Thread.onSpinWait();
                }
                copy.remainingCpuNanos = endNanos - THREADS.getCurrentThreadCpuTime();
            }
            return copy.request.payload();
        }

        @Override
        public boolean isInterruptible() {
            return true;
        }

        @Override
        public boolean mayPreempt(LaunchedCopy copy) {
            return true;
        }
    }
}
