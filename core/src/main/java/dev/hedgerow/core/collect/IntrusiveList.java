package dev.hedgerow.core.collect;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A doubly linked list whose members carry their own links, so that adding allocates nothing and removal takes constant
 * time. A member is in at most one list: adding it to one takes it out of any other. It is not thread-safe.
 */
public final class IntrusiveList<T extends IntrusiveList.Node<T>> {
    /** The base class of a list's members, which holds their links. */
    public abstract static class Node<T extends Node<T>> {
        @Nullable
        IntrusiveList<T> list;

        /** The member before this one. The first member's is the last, so that a list has only one link of its own to change. */
        @Nullable
        T previous;

        @Nullable
        T next;

        /** Returns the member after this one, or null if this is the last or is in no list. */
        public final @Nullable T next() {
            return next;
        }

        /** Removes this member from its list, if it is in one. */
        public final void unlink() {
            if (list != null) {
                IntrusiveList<T> left = list;
                boolean wasFirst = left.first == this;
                if (wasFirst) {
                    left.first = next;
                } else {
                    requireNonNull(previous).next = next;
                }
                T after = next != null ? next : left.first;
                if (after != null) {
                    after.previous = previous;
                }
                left.size--;
                list = null;
                previous = null;
                next = null;
                if (left.onRemoval != null) {
                    left.onRemoval.removed(wasFirst);
                }
            }
        }
    }

    /** Lets a list's owner hear of removals, since a member can leave without the owner's help. */
    public interface RemovalListener {
        /** Is called just after a member has left the list. */
        void removed(boolean wasFirst);
    }

    private final @Nullable RemovalListener onRemoval;

    private @Nullable T first;
    private int size;

    public IntrusiveList() {
        this(null);
    }

    public IntrusiveList(@Nullable RemovalListener onRemoval) {
        this.onRemoval = onRemoval;
    }

    public @Nullable T first() {
        return first;
    }

    public @Nullable T last() {
        return first == null ? null : first.previous;
    }

    public int size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    public boolean contains(T member) {
        return member.list == this;
    }

    /** Moves the member to the end of this list, from wherever it was. */
    public void add(T member) {
        member.unlink();
        insertAfter(last(), member);
    }

    /**
     * Moves the member to its place in this list, which must be sorted by {@code order}, after any that are equal to
     * it. This is quick where that place is at the front or near the end.
     */
    public void addInOrder(T member, Comparator<? super T> order) {
        member.unlink();
        T before = first == null || order.compare(member, first) < 0 ? null : last();
        while (before != null && order.compare(member, before) < 0) {
            before = before == first ? null : before.previous;
        }
        insertAfter(before, member);
    }

    private void insertAfter(@Nullable T before, T member) {
        if (before == null) {
            member.previous = first == null ? member : first.previous;
            member.next = first;
            first = member;
        } else {
            member.previous = before;
            member.next = before.next;
            before.next = member;
        }
        if (member.next != null) {
            member.next.previous = member;
        } else {
            requireNonNull(first).previous = member;
        }
        member.list = this;
        size++;
    }
}
