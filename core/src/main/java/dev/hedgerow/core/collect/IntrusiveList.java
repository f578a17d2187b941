package dev.hedgerow.core.collect;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** A doubly linked list whose members carry their own links. A member is in at most one chain. */
public final class IntrusiveList<T extends IntrusiveList.Node<T>> {
    /** The base of a member. */
    public abstract static class Node<T extends Node<T>> {
        @Nullable
        IntrusiveList<T> chain;

        @Nullable
        T previous;

        @Nullable
        T next;

        public final @Nullable T next() {
            return next;
        }

        /** Leaves its chain, if it is in one. */
        public final void unlink() {
            if (chain != null) {
                chain.join(previous, next);
                chain.size--;
                chain = null;
                previous = null;
                next = null;
            }
        }
    }

    private @Nullable T first;
    private @Nullable T last;
    private int size;

    public @Nullable T first() {
        return first;
    }

    public int size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public boolean contains(T member) {
        return member.chain == this;
    }

    /** Moves the member to the end of this chain, from wherever it was. */
    public void add(T member) {
        member.unlink();
        insertAfter(last, member);
    }

    /** Moves the member to its place in an ordered chain. Quick where that is at the front or near the end. */
    public void addInOrder(T member, Comparator<? super T> order) {
        member.unlink();
        T before = first == null || order.compare(member, first) < 0 ? null : last;
        while (before != null && order.compare(member, before) < 0) {
            before = before.previous;
        }
        insertAfter(before, member);
    }

    private void insertAfter(@Nullable T before, T member) {
        T after = before == null ? first : before.next;
        join(before, member);
        join(member, after);
        member.chain = this;
        size++;
    }

    private void join(@Nullable T left, @Nullable T right) {
        if (left == null) {
            first = right;
        } else {
            left.next = right;
        }
        if (right == null) {
            last = left;
        } else {
            right.previous = left;
        }
    }
}
