package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.dispatcher.proxy.ResponseJudge;
import dev.hedgerow.wire.BufferBudget;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

/**
 * The start of a response's body, which is held back from the client. It counts against the bound on all buffers, together
 * with what its judge needs to read it.
 */
final class HeldBody implements BufferBudget.Holder {
    /** How much may be held while buffers are short. It leaves room for an error or a first event. */
    private static final int TIGHT_LIMIT_BYTES = 64 << 10;

    /** An unpooled buffer on the heap can be dropped without a release. */
    private final ByteBuf bytes = Unpooled.buffer(0);

    private final BufferBudget budget;
    private final ResponseJudge judge;
    private final Runnable onShed;
    private final BufferBudget.Account account;

    /** Makes an empty body. If the budget needs its memory, {@code onShed} runs and must {@link #close} it. */
    HeldBody(BufferBudget budget, ResponseJudge judge, Runnable onShed) {
        this.budget = budget;
        this.judge = judge;
        this.onShed = onShed;
        account = budget.open(this);
    }

    ByteBuf bytes() {
        return bytes;
    }

    /** Copies the next part of the body, without consuming it. */
    void add(ByteBuf part) {
        bytes.writeBytes(part, part.readerIndex(), part.readableBytes());
    }

    /** Whether more is held than the judge allows, or than can be spared now. */
    boolean isOverLimit() {
        int heldBytes = bytes.readableBytes();
        return heldBytes > judge.holdLimitBytes() || (heldBytes > TIGHT_LIMIT_BYTES && budget.isTight());
    }

    /** Stops counting the bytes, which stay readable. */
    void close() {
        account.close();
    }

    @Override
    public long heldBytes() {
        return bytes.capacity() + judge.heldBytes();
    }

    @Override
    public boolean shed() {
        onShed.run();
        return true;
    }
}
