package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.SharedSlots.Demand;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Connects one loop's scheduler to the {@link SharedSlots} of its backends. Before each decision it reports what the other loops
 * hold, and afterwards it says what this loop waits for. It looks only at the backends for which that matters. Only the loop
 * calls it.
 */
public final class SlotClaims {
    private final Loop loop;
    private final StepDriver driver;
    private final Scheduler scheduler;
    /** The claims whose slots other loops have changed. Each is in it at most once. */
    private final Queue<Claim> changed = new ConcurrentLinkedQueue<>();
    /** The claims that have just changed, or of whose slots other loops hold some. */
    private final List<Claim> contended = new ArrayList<>();

    public SlotClaims(Loop loop, StepDriver driver, Scheduler scheduler) {
        this.loop = loop;
        this.driver = driver;
        this.scheduler = scheduler;
    }

    /** Lets the queue of the backend with this number draw on the slots. {@code queueDriver} advances that queue. */
    public Claim open(SharedSlots slots, int number, LocalQueue<?> queue, StepDriver queueDriver) {
        return new Claim(slots, scheduler.fleet().worker(number), queue, queueDriver);
    }

    public void beforeDecision(long nowNanos) {
        // Other loops may add a claim again at once, so this takes no more than there are backends.
        for (int left = scheduler.fleet().size(); left > 0 && !changed.isEmpty(); left--) {
            changed.remove().refresh(nowNanos);
        }
    }

    public void afterDecision() {
        if (!contended.isEmpty()) {
            contended.removeIf(claim -> !claim.staysContended());
        }
    }

    private Demand demand() {
        if (scheduler.waitingJobs() > 0) {
            return Demand.WAITING_JOB;
        }
        return scheduler.openJobs() > 0 ? Demand.EXTRA_COPY : Demand.NONE;
    }

    /** This loop's use of one backend's slots. */
    public final class Claim {
        private final SharedSlots slots;
        private final Worker worker;
        private final LocalQueue<?> queue;
        private final StepDriver queueDriver;
        private final AtomicBoolean hasChanged = new AtomicBoolean();
        private final SharedSlots.Holder holder;
        private int heldByOthers;
        private boolean isContended;
        private boolean closed;

        private Claim(SharedSlots slots, Worker worker, LocalQueue<?> queue, StepDriver queueDriver) {
            this.slots = slots;
            this.worker = worker;
            this.queue = queue;
            this.queueDriver = queueDriver;
            holder = slots.open(this::noteChange);
        }

        public void resize(int count) {
            slots.resize(count);
        }

        /** Carries out {@link LocalQueue.Transport#claimSlots}. */
        public int claim(int wanted) {
            return closed ? 0 : holder.claim(queue.running(), wanted);
        }

        /** Carries out {@link LocalQueue.Transport#slotsFreed}. */
        public void slotsFreed() {
            holder.keep(queue.running());
        }

        public void close() {
            closed = true;
            holder.close();
            changed.remove(this);
        }

        /** Is called on any loop. */
        private void noteChange(boolean isAwaited) {
            if (!hasChanged.getAndSet(true)) {
                changed.add(this);
            }
            if (isAwaited) {
                loop.executeUnlessClosed(driver::wake);
            }
        }

        private void refresh(long nowNanos) {
            hasChanged.set(false);
            heldByOthers = holder.heldByOthers();
            queue.siblingsHold(heldByOthers, nowNanos);
            if (queue.queued() > 0) {
                queueDriver.wake();
            }
            if (!isContended) {
                isContended = true;
                contended.add(this);
            }
        }

        private boolean staysContended() {
            if (closed) {
                return false;
            }
            Demand demand = worker.isReady() ? demand() : Demand.NONE;
            if (!holder.decided(heldByOthers, queue.running() + queue.queued(), demand)) {
                driver.wake();
            }
            // A grant that a queued copy has kept must still be given back if that copy is cancelled.
            isContended = heldByOthers > 0 || holder.hasGrant();
            return isContended;
        }
    }
}
