package dev.hedgerow.dispatcher.pool;

import java.util.ArrayList;
import java.util.List;

/**
 * A bound on something that all pools draw on, such as memory or connections. Half of it is divided equally among the pools
 * and kept for each, and the rest goes to whichever needs it first. So an overloaded pool cannot starve the others, and an
 * only pool has all of it. Only the event loop calls it.
 */
public final class SharedLimit {
    private final long limit;
    private final List<Share> shares = new ArrayList<>();

    /** What is kept for each share. */
    private long reserve;
    /** The sum over all shares of what each uses, or of its reserve where that is more. */
    private long committed;

    public SharedLimit(long limit) {
        this.limit = limit;
    }

    /** Adds a pool's share, which lowers the reserves of the others. */
    public Share open() {
        Share share = new Share();
        shares.add(share);
        divide();
        return share;
    }

    private void divide() {
        reserve = limit / 2 / Math.max(1, shares.size());
        committed = shares.stream().mapToLong(Share::claim).sum();
    }

    /** One pool's use of the bound. */
    public final class Share {
        private long used;
        private boolean closed;

        private Share() {}

        /** Records that the pool uses so much more, or less if the amount is negative. */
        public void add(long amount) {
            long claimBefore = claim();
            used += amount;
            committed += closed ? 0 : claim() - claimBefore;
        }

        /** Whether the pool has more than its reserve, at a time when the bound is used up. */
        public boolean isExceeded() {
            return used > reserve && committed > limit;
        }

        /** Whether other pools have shares too. */
        public boolean isShared() {
            return shares.size() > 1;
        }

        /** Gives the share's reserve to the others. */
        public void close() {
            closed = true;
            shares.remove(this);
            divide();
        }

        private long claim() {
            return Math.max(used, reserve);
        }
    }
}
