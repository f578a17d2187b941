package dev.hedgerow.core.collect;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Lists in the rising order of their keys. It serves as a sorted map whose few keys come and go with every event, and so it reuses its
 * lists and allocates nothing once it has grown. Its owner removes a list that has become empty.
 */
public final class SortedTiers<T extends IntrusiveList.Node<T>> {
    private double[] keys = new double[0];

    /** The list of each key, followed by empty ones that wait to be reused. */
    @SuppressWarnings("unchecked") // The array never leaves this class.
    private IntrusiveList<T>[] lists = (IntrusiveList<T>[]) new IntrusiveList<?>[0];

    private int size;

    /** Returns the first member of the list with the lowest key, or null. */
    public @Nullable T first() {
        return firstAt(0);
    }

    /** Returns the first member of the list that comes after the one with this key, or null. */
    public @Nullable T firstAbove(double key) {
        int index = indexFrom(key);
        return firstAt(index < size && keys[index] == key ? index + 1 : index);
    }

    /** Returns the key's list, and adds an empty one if there is none. */
    public IntrusiveList<T> listOf(double key) {
        int index = indexFrom(key);
        if (index == size || keys[index] != key) {
            growIfFull();
            IntrusiveList<T> unused = lists[size];
            for (int to = size++; to > index; to--) {
                keys[to] = keys[to - 1];
                lists[to] = lists[to - 1];
            }
            keys[index] = key;
            lists[index] = unused;
        }
        return lists[index];
    }

    /** Removes a key that is there, and whose list is empty. */
    public void remove(double key) {
        int index = indexFrom(key);
        IntrusiveList<T> unused = lists[index];
        for (size--; index < size; index++) {
            keys[index] = keys[index + 1];
            lists[index] = lists[index + 1];
        }
        lists[size] = unused;
    }

    private @Nullable T firstAt(int index) {
        return index < size ? lists[index].first() : null;
    }

    /** Returns the index of the first key that is not below this one. */
    private int indexFrom(double key) {
        int low = 0;
        for (int high = size; low < high; ) {
            int middle = (low + high) >>> 1;
            if (keys[middle] < key) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private void growIfFull() {
        if (size == keys.length) {
            keys = Arrays.copyOf(keys, 2 * size + 2);
            lists = Arrays.copyOf(lists, keys.length);
            for (int index = size; index < lists.length; index++) {
                lists[index] = new IntrusiveList<>();
            }
        }
    }
}
