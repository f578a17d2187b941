package dev.hedgerow.core.policy.spi;

import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * One value of a scenario: a text, a list, a map, or nothing at all if its key is left out. It knows where it was
 * written, so each method that reads it throws a {@link #fault} that names the file, the line, the key and the fix.
 */
public interface ConfigValue {
    /** Returns whether the scenario has this key, with a value other than null. */
    boolean isGiven();

    /** Reads a single value as it was written. */
    String text();

    /** Reads a whole number from {@code least} to {@code most}, both included. */
    int count(int least, int most);

    /** Reads a time with a unit, such as {@code 10ms}. */
    long nanos();

    /** Reads a share, such as {@code 25%} or {@code 0.25}, from 0 to {@code most}, where 1 stands for 100%. */
    double share(double most);

    /** Reads a constant of the fallback's enum, written in lower case with hyphens. The fallback is the default. */
    <E extends Enum<E>> E choice(E fallback);

    /** Returns the items of a list. Any other value counts as a list of one, and one that is not given as an empty list. */
    List<? extends ConfigValue> items();

    /** Returns whether this is a map of keys to values. */
    boolean isMap();

    /** Returns the keys of a map in the order in which they were written, or none if it is not given. */
    Set<String> keys();

    /** Returns the value of one key. If the key is left out, {@link #isGiven} is false for the result. */
    ConfigValue get(String key);

    /** Returns this value if it is given, and otherwise throws a fault that says that it is missing and gives the fix. */
    ConfigValue require(String fix);

    /** Throws a fault with this reason if the value is given. */
    void refuse(String why);

    /** Returns what {@code make} returns, and turns an {@link IllegalArgumentException} into a fault of this value. */
    <T> T check(Supplier<T> make);

    /**
     * Returns the exception to throw for a mistake in this value. Its message starts with the file, the line and the key.
     *
     * @param what the mistake and then its fix, as in "5 is more than the workers; use fewer"
     */
    RuntimeException fault(String what);
}
