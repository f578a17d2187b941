package dev.hedgerow.dispatcher.transport;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The slots of one backend, which several event loops draw on. Each loop has a {@link Holder}. A slot belongs to no loop
 * while it is free, so any one loop can have them all. When none is free, the loops that wait are granted the next ones in turn.
 * A loop waits without naming a job, so that its job can still go to whichever backend is free first. Any thread may call it.
 */
public final class SharedSlots {
    /**
     * A holder is told what the others hold only while fewer slots than this are free. So a backend whose slots are no real
     * limit costs the loops no messages.
     */
    private static final int FEW_FREE_SLOTS = 64;

    /** Hears that what the other holders have has changed. It is called on any loop and under the lock, so it must be quick. */
    interface Listener {
        /** If the change {@code isAwaited}, the holder's loop should act on it now, and otherwise when it next decides. */
        void changed(boolean isAwaited);
    }

    /** What a loop would do with another slot. */
    enum Demand {
        NONE,
        /** It has open jobs, which might get an extra copy. It is told of a free slot, but none is kept for it. */
        EXTRA_COPY,
        /** It has jobs that wait for a slot. */
        WAITING_JOB
    }

    private final List<Holder> holders = new ArrayList<>();
    private final Set<Holder> waiting = new LinkedHashSet<>();
    private int slots;
    /** The slots that are in use or granted. */
    private int taken;
    /** How often a slot has come into use. */
    private long starts;

    private boolean wasNearlyFull;

    /** Sets the number of slots. Those that are in use stay so, even if they are now too many. */
    synchronized void resize(int count) {
        slots = count;
        distribute();
    }

    synchronized Holder open(Listener listener) {
        Holder holder = new Holder(listener);
        holders.add(holder);
        return holder;
    }

    /** Grants the free slots to those who wait, and tells the holders what has changed. */
    private void distribute() {
        if (taken < slots && !waiting.isEmpty()) {
            grant();
        }
        if (isNearlyFull() || wasNearlyFull) {
            holders.forEach(Holder::tell);
        }
        wasNearlyFull = isNearlyFull();
    }

    private void grant() {
        for (Iterator<Holder> turn = waiting.iterator(); turn.hasNext() && taken < slots; ) {
            Holder holder = turn.next();
            if (holder.declinedAtStarts != starts) {
                turn.remove();
                holder.granted++;
                taken++;
                holder.listener.changed(true);
            }
        }
    }

    private boolean isNearlyFull() {
        return slots - taken < FEW_FREE_SLOTS;
    }

    /** One loop's part of the slots. */
    final class Holder {
        private final Listener listener;
        private int inUse;
        /** The slots that are kept for this holder, and that it has neither used nor declined yet. */
        private int granted;
        /**
         * When the holder last had no use for a grant. It gets no other until some copy has started, or two loops whose jobs
         * wait for other backends would pass an idle slot back and forth for ever.
         */
        private long declinedAtStarts = -1;

        private boolean awaitsFreeSlot;
        private int lastTold;

        private Holder(Listener listener) {
            this.listener = listener;
        }

        /** Gives up all but the running slots, and then takes what it can of those wanted. Returns how many it may occupy. */
        int claim(int running, int wanted) {
            synchronized (SharedSlots.this) {
                keep(running);
                int lacking = Math.max(0, wanted - inUse);
                int ofGranted = Math.min(lacking, granted);
                int ofFree = Math.min(lacking - ofGranted, Math.max(0, slots - taken));
                granted -= ofGranted;
                taken += ofFree;
                inUse += ofGranted + ofFree;
                starts += ofGranted + ofFree;
                if (inUse < wanted) {
                    declinedAtStarts = -1;
                    waiting.add(this);
                }
                distribute();
                return Math.min(inUse, wanted);
            }
        }

        /** Gives up the slots in use beyond this number. */
        void keep(int running) {
            synchronized (SharedSlots.this) {
                if (running < inUse) {
                    taken -= inUse - running;
                    inUse = running;
                    distribute();
                }
            }
        }

        /** The slots that other loops use or have been granted. It is 0 while many are free. */
        int heldByOthers() {
            synchronized (SharedSlots.this) {
                return isNearlyFull() ? taken - inUse - granted : 0;
            }
        }

        /**
         * Gives back the grants that the loop's decision has left unused, and records what it waits for. Returns false and does
         * nothing if a slot has come free since the decision began, which must then be made again.
         *
         * @param knownHeldByOthers what the decision took {@link #heldByOthers} to be
         * @param copies the loop's copies that have a slot or are queued for one
         */
        boolean decided(int knownHeldByOthers, int copies, Demand demand) {
            synchronized (SharedSlots.this) {
                if (heldByOthers() < knownHeldByOthers) {
                    return false;
                }
                int unused = granted - Math.max(0, copies - inUse);
                if (unused > 0) {
                    granted -= unused;
                    taken -= unused;
                    declinedAtStarts = starts;
                }
                int own = inUse + granted;
                boolean isShutOut = taken > own && taken - own + Math.max(own, copies) >= slots;
                awaitsFreeSlot = isShutOut && demand != Demand.NONE && taken >= slots;
                if (own < Math.min(copies, slots) || (isShutOut && demand == Demand.WAITING_JOB)) {
                    waiting.add(this);
                } else {
                    waiting.remove(this);
                }
                distribute();
                return true;
            }
        }

        boolean hasGrant() {
            synchronized (SharedSlots.this) {
                return granted > 0;
            }
        }

        /** Gives up everything, for good. */
        void close() {
            synchronized (SharedSlots.this) {
                taken -= inUse + granted;
                inUse = 0;
                granted = 0;
                holders.remove(this);
                waiting.remove(this);
                distribute();
            }
        }

        private void tell() {
            boolean isAwaited = awaitsFreeSlot && taken < slots;
            if (isAwaited || lastTold != heldByOthers()) {
                awaitsFreeSlot &= !isAwaited;
                lastTold = heldByOthers();
                listener.changed(isAwaited);
            }
        }
    }
}
