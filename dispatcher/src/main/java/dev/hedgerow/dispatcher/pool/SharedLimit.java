package dev.hedgerow.dispatcher.pool;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A bound on something that all pools draw on, such as memory or connections. Half of it is divided equally among the pools
 * and kept for each, and the rest goes to whichever needs it first. So an overloaded pool cannot starve the others, and an
 * only pool has all of it.
 *
 * <p>A pool has a {@link Share} on each event loop. Only that loop changes it, and the others only read it, so a request takes no
 * lock. Loops that take the last of the bound at the same instant may therefore each get it.
 */
public final class SharedLimit {
    private final long limit;
    private final Map<Object, Account> accountsByKey = new HashMap<>();
    private volatile List<Account> accounts = List.of();
    /** What is kept for each account. */
    private volatile long reserve;

    /** The shares of one pool. */
    private static final class Account {
        volatile Share[] shares = {};

        long used() {
            long used = 0;
            for (Share share : shares) {
                used += share.used.get();
            }
            return used;
        }
    }

    public SharedLimit(long limit) {
        this.limit = limit;
    }

    /** Adds a share that counts together with the others of the same key. A new key lowers the reserves of the rest. */
    public synchronized Share open(Object key) {
        Account account = accountsByKey.computeIfAbsent(key, absent -> new Account());
        Share share = new Share(key, account);
        List<Share> shares = new ArrayList<>(List.of(account.shares));
        shares.add(share);
        account.shares = shares.toArray(Share[]::new);
        divide();
        return share;
    }

    private synchronized void close(Share share) {
        List<Share> shares = new ArrayList<>(List.of(share.account.shares));
        shares.remove(share);
        share.account.shares = shares.toArray(Share[]::new);
        if (shares.isEmpty()) {
            accountsByKey.remove(share.key, share.account);
        }
        divide();
    }

    private void divide() {
        accounts = List.copyOf(accountsByKey.values());
        reserve = limit / 2 / Math.max(1, accounts.size());
    }

    /** The sum over all accounts of what each uses, or of its reserve where that is more. */
    private long committed() {
        long committed = 0;
        for (Account account : accounts) {
            committed += Math.max(account.used(), reserve);
        }
        return committed;
    }

    /** One pool's use of the bound on one event loop. */
    public final class Share {
        private final Object key;
        private final Account account;
        private final AtomicLong used = new AtomicLong();

        private Share(Object key, Account account) {
            this.key = key;
            this.account = account;
        }

        /** Records that the pool uses so much more, or less if the amount is negative. */
        public void add(long amount) {
            if (amount != 0) {
                used.setRelease(used.getPlain() + amount);
            }
        }

        /** Whether the pool has more than its reserve, at a time when the bound is used up. */
        public boolean isExceeded() {
            return account.used() > reserve && committed() > limit;
        }

        /** Whether other pools have shares too. */
        public boolean isShared() {
            return accounts.size() > 1;
        }

        /** Ends the share. After the pool's last, its reserve goes to the others. */
        public void close() {
            SharedLimit.this.close(this);
        }
    }
}
