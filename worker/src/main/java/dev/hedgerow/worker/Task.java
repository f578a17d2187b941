package dev.hedgerow.worker;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Payload;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;

/** The work that a {@link ThreadEngine} does for each copy. */
interface Task {
    /** On a thread of the engine's. Returns the answer. */
    Payload perform(HeldCopy copy, Call call) throws Exception;

    boolean isInterruptible();

    boolean mayPreempt(HeldCopy copy);

    /** A user's handler. It cannot be paused, so a preempted copy runs again from the start. */
    record Handle(Handler handler) implements Task {
        @Override
        public Payload perform(HeldCopy copy, Call call) throws Exception {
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
        public boolean mayPreempt(HeldCopy copy) {
            return copy.request.repeatable() && copy.session.reach() == CancelReach.RUNNING;
        }
    }

    /** Synthetic service counted in the thread's CPU time, so that it takes longer when cores are short. */
    record Burn() implements Task {
        private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();
        /** Reading the CPU clock is a system call, so the time in between is spent on the ordinary clock. */
        private static final long SLICE_NANOS = 20_000;

        @Override
        public Payload perform(HeldCopy copy, Call call) {
            long endNanos = THREADS.getCurrentThreadCpuTime() + copy.unburntNanos;
            while (copy.unburntNanos > 0 && !call.isCancelled()) {
                long sliceEndNanos = System.nanoTime() + Math.min(SLICE_NANOS, copy.unburntNanos);
                while (System.nanoTime() - sliceEndNanos < 0) {
                    Thread.onSpinWait();
                }
                copy.unburntNanos = endNanos - THREADS.getCurrentThreadCpuTime();
            }
            return copy.request.payload();
        }

        @Override
        public boolean isInterruptible() {
            return true;
        }

        @Override
        public boolean mayPreempt(HeldCopy copy) {
            return true;
        }
    }
}
