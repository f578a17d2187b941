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

        /** The member before this one. The first member's is the last, or null if it is alone, so that a list has only one link to change. */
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
                list.remove(this);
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
        return size > 1 ? requireNonNull(first).previous : first;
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
        if (size == 0) {
            addToEmpty(member);
        } else {
            insertAfter(last(), member);
        }
    }

    /**
     * Moves the member to its place in this list, which must be sorted by {@code order}, after any that are equal to
     * it. This is quick where that place is at the front or near the end.
     */
    public void addInOrder(T member, Comparator<? super T> order) {
        member.unlink();
        if (size == 0) {
            addToEmpty(member);
        } else {
            insertAfter(lastNotAbove(member, order), member);
        }
    }

    private @Nullable T lastNotAbove(T member, Comparator<? super T> order) {
        T before = order.compare(member, requireNonNull(first)) < 0 ? null : last();
        while (before != null && order.compare(member, before) < 0) {
            before = before == first ? null : before.previous;
        }
        return before;
    }

    /** Most lists are empty between one job and the next. Their only member needs no links to others, which saves most of the stores. */
    private void addToEmpty(T member) {
        first = member;
        member.list = this;
        size = 1;
    }

    /** Inserts into a list that is not empty. With null for {@code before}, the member becomes the first. */
    private void insertAfter(@Nullable T before, T member) {
        if (before == null) {
            member.previous = last();
            member.next = first;
            first = member;
        } else {
            member.previous = before;
            member.next = before.next;
            before.next = member;
        }
        requireNonNull(member.next != null ? member.next : first).previous = member;
        member.list = this;
        size++;
    }

    private void remove(Node<T> member) {
        boolean wasFirst = first == member;
        if (--size == 0) {
            first = null;
        } else {
            closeGap(member);
        }
        member.list = null;
        if (onRemoval != null) {
            onRemoval.removed(wasFirst);
        }
    }

    /** Joins the neighbours of a member that leaves others behind. */
    private void closeGap(Node<T> member) {
        if (first == member) {
            first = member.next;
        } else {
            requireNonNull(member.previous).next = member.next;
        }
        requireNonNull(member.next != null ? member.next : first).previous = size == 1 ? null : member.previous;
        member.previous = null;
        member.next = null;
    }
}
