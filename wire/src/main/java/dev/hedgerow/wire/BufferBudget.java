package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.collect.IntrusiveList;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.util.internal.PlatformDependent;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * The one bound on the buffers of all connections of a {@link Loop} and its siblings. Above half of it the budget is {@linkplain #isTight
 * tight}, and reading slows down. Above all of it, the holders that have stood still for longest must give up their
 * bytes.
 *
 * <p>Holders are polled and report nothing, so that the bound costs a request almost nothing. Buffers fill only with what
 * has been read, so they are counted each time a sixteenth of the bound has been read, and on a timer. Only the loop may
 * call this, except where a method says otherwise.
 *
 * <p>Each sibling loop has a budget of its own, which counts its own holders and adds what the others last counted. So one loop
 * may use the whole bound, but only a loop that has more than an equal part of it sheds.
 */
@Internal
public final class BufferBudget {
    /** Something that holds buffers, such as a connection or a request's body. */
    public interface Holder {
        /** The memory that it holds now. */
        long heldBytes();

        /**
         * Frees that memory by refusing a request or closing a connection, or returns false if it cannot. It is called
         * from the top of the loop, and never from within another callback.
         */
        boolean shed();

        /** Whether its client has most likely left, so that it is shed before all others. */
        default boolean isAbandoned() {
            return false;
        }
    }

    /** A holder's place in the budget. */
    public static final class Account extends IntrusiveList.Node<Account> {
        private final Holder holder;
        private long countedBytes;
        /** When the holder last held little, held less than at the count before, or had caught up since then. */
        private long stalledSinceNanos;
        /** Whether its channel has turned writable since the last count. */
        private boolean caughtUp;
        /** Whether it was shed since the last tick. Netty frees some of a closed connection's buffers a little later. */
        private boolean justShed;

        private Account(Holder holder) {
            this.holder = holder;
        }

        /** Takes the holder out of the budget, if it is still in it. */
        public void close() {
            unlink();
        }

        /**
         * Closes the account when the channel closes, and until then notes when its peer catches up in reading. A steady
         * download is refilled at once, so by its counts alone it would seem to stand still.
         */
        public void closeWith(Channel channel) {
            channel.pipeline().addFirst(new ChannelInboundHandlerAdapter() {
                @Override
                public void channelWritabilityChanged(ChannelHandlerContext context) {
                    caughtUp |= channel.isWritable();
                    context.fireChannelWritabilityChanged();
                }
            });
            var unused = channel.closeFuture().addListener(closed -> close());
        }

        /** Notes that the holder's peer has caught up in reading, for a holder that has no socket of its own. */
        public void noteCaughtUp() {
            caughtUp = true;
        }

        private boolean isLarge() {
            return countedBytes >= LARGE_BYTES;
        }
    }

    static final long TICK_NANOS = 250 * Nanos.PER_MILLI;

    /** Holders of less than this are shed last, because a long poll or a quiet WebSocket stands still by its nature. */
    private static final int LARGE_BYTES = 16 << 10;

    private static final Comparator<Account> WORST_FIRST = Comparator.<Account, Boolean>comparing(
                    account -> !account.holder.isAbandoned())
            .thenComparingLong(account -> account.isLarge() ? account.stalledSinceNanos : Nanos.NEVER)
            .thenComparingLong(account -> -account.countedBytes);

    private final ThrottledLog tightLog = new ThrottledLog(BufferBudget.class);
    private final ThrottledLog shedLog = new ThrottledLog(BufferBudget.class);
    private final long limitBytes;
    private final LongSupplier clock;
    private final Consumer<Runnable> atNextTick;
    private final IntrusiveList<Account> accounts = new IntrusiveList<>();

    /** The budgets that share the bound, with this one among them. */
    private volatile BufferBudget[] sharers = {this};

    private long bytesReadSinceCount;
    private boolean ticking;
    private volatile long usedBytes;
    private volatile long shedCount;

    /** Makes an empty budget. {@code atNextTick} must run its task after {@link #TICK_NANOS}. */
    BufferBudget(long limitBytes, LongSupplier clock, Consumer<Runnable> atNextTick) {
        this.limitBytes = limitBytes;
        this.clock = clock;
        this.atNextTick = atNextTick;
    }

    /**
     * A quarter of the heap, or of the JVM's limit on direct memory if that is less. The rest is room for what the count
     * cannot see, such as the unused parts of pooled buffers.
     */
    public static long defaultLimitBytes() {
        return Math.min(Runtime.getRuntime().maxMemory(), PlatformDependent.maxDirectMemory()) / 4;
    }

    /** The memory of what the channel has yet to send, and of a TLS record that it has partly read. */
    public static long heldBy(Channel channel) {
        return unsentBytes(channel) + TlsHandlers.bufferedBytes(channel);
    }

    /** The memory of what the channel has yet to send. */
    public static long unsentBytes(Channel channel) {
        // Netty's public methods give only the distance to a water mark, and nothing for a channel that is closing.
        ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
        return unsent == null ? 0 : unsent.totalPendingWriteBytes();
    }

    /** Counts the holder from now until its account is closed. */
    public Account open(Holder holder) {
        Account account = new Account(holder);
        accounts.add(account);
        keepTicking();
        return account;
    }

    /** Whether over half of the bound is in use. Nobody should then hold what could as well wait in a socket. */
    public boolean isTight() {
        return usedBytes() > limitBytes / 2;
    }

    /** The bound. Any thread may ask. */
    public long limitBytes() {
        return limitBytes;
    }

    /** What the holders had at the last count. Any thread may ask. */
    public long usedBytes() {
        long total = 0;
        for (BufferBudget budget : sharers) {
            total += budget.usedBytes;
        }
        return total;
    }

    /** How many holders have been shed. Any thread may ask. */
    public long shedCount() {
        return Arrays.stream(sharers).mapToLong(budget -> budget.shedCount).sum();
    }

    /** Joins the budgets that share the other's bound. */
    void shareBoundWith(BufferBudget other) {
        BufferBudget[] all = Arrays.copyOf(other.sharers, other.sharers.length + 1);
        all[all.length - 1] = this;
        for (BufferBudget budget : all) {
            budget.sharers = all;
        }
    }

    /** Notes that a socket's read has been handled, and enforces the bound if enough has been read to matter. */
    void afterRead(long bytes) {
        bytesReadSinceCount += bytes * sharers.length;
        if (bytesReadSinceCount >= limitBytes / 16) {
            enforce();
        }
    }

    private void keepTicking() {
        if (!ticking && !accounts.isEmpty()) {
            ticking = true;
            atNextTick.accept(this::tick);
        }
    }

    private void tick() {
        for (Account account = accounts.first(); account != null; account = account.next()) {
            account.justShed = false;
        }
        ticking = false;
        keepTicking();
        enforce();
    }

    private void enforce() {
        boolean wasTight = isTight();
        bytesReadSinceCount = 0;
        usedBytes = count();
        if (isTight() && !wasTight) {
            tightLog.warning(() -> "buffers take over half of their bound of " + mebibytes(limitBytes)
                    + ", so uploads that wait are paused and reads are smaller");
        }
        if (usedBytes() > limitBytes) {
            shedWorst();
        }
    }

    private long count() {
        long nowNanos = clock.getAsLong();
        long total = 0;
        for (Account account = accounts.first(); account != null; account = account.next()) {
            long held = account.justShed ? 0 : account.holder.heldBytes();
            if (!account.isLarge() || held < account.countedBytes || account.caughtUp) {
                account.stalledSinceNanos = nowNanos;
            }
            account.caughtUp = false;
            account.countedBytes = held;
            total += held;
        }
        return total;
    }

    /** Sheds down to seven eighths of the bound, so that the next read does not start it again. */
    private void shedWorst() {
        List<Account> candidates = new ArrayList<>();
        for (Account account = accounts.first(); account != null; account = account.next()) {
            if (account.countedBytes > 0) {
                candidates.add(account);
            }
        }
        candidates.sort(WORST_FIRST);
        long left = usedBytes;
        long targetBytes = limitBytes - limitBytes / 8;
        long ownTargetBytes = Math.max(targetBytes - (usedBytes() - left), targetBytes / sharers.length);
        int shed = 0;
        for (Account account : candidates) {
            if (left <= ownTargetBytes) {
                break;
            }
            if (!accounts.contains(account)) {
                // It ended together with one that was shed before it.
                left -= account.countedBytes;
            } else if (account.holder.shed()) {
                account.justShed = true;
                left -= account.countedBytes;
                shed++;
            }
        }
        usedBytes = left;
        report(shed);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // Only the loop writes the count.
    private void report(int shed) {
        shedCount += shed;
        if (shed > 0) {
            shedLog.warning(() -> "buffers reached their bound of " + mebibytes(limitBytes) + ", so " + shed
                    + " of the connections and uploads that stood still for longest were closed or refused;"
                    + " more memory (-Xmx) raises the bound");
        }
    }

    private static String mebibytes(long bytes) {
        return String.format(Locale.ROOT, "%.1f MiB", bytes / (double) (1 << 20));
    }
}
