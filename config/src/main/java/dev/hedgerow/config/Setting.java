package dev.hedgerow.config;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.policy.spi.ConfigValue;
import dev.hedgerow.wire.Address;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One value of a scenario, or one flag, with its name and the place where it was written. Each method that reads it
 * throws a {@link BadInputException} that names that place and the fix.
 *
 * @param path the dotted path of the key, or the flag's name
 */
public record Setting(String path, YamlNode node) implements ConfigValue {
    private static final int MAX_MESSAGE_CHARS = 600;

    /** Wraps the value of a flag, which is null if the flag was not given. */
    public static Setting ofFlag(String flag, @Nullable String value) {
        YamlNode.Origin origin = new YamlNode.Origin("", true);
        return new Setting(
                flag, value == null ? new YamlNode.Absent(origin) : new YamlNode.Text(origin, value.strip(), false));
    }

    /** Wraps the value of a flag that may also be a list, which is then written as in a scenario. */
    public static Setting ofFlagOrList(String flag, @Nullable String value) {
        if (value == null || !value.strip().startsWith("[")) {
            return ofFlag(flag, value);
        }
        YamlNode.Origin origin = new YamlNode.Origin("", true);
        try {
            return new Setting(flag, YamlReader.read(value, line -> origin));
        } catch (BadInputException e) {
            throw new BadInputException(flag + e.getMessage());
        }
    }

    @Override
    public int count(int least, int most) {
        return (int) whole(least, most);
    }

    /** Reads an address to listen on, whose port may be 0. */
    public Address address() {
        return parse(Address::parse);
    }

    /** Reads an address to connect to, whose port may not be 0. */
    public Address remoteAddress() {
        Address address = address();
        if (address.port() == 0) {
            throw fault("port 0 is only for listening; give the port that the process printed");
        }
        return address;
    }

    @Override
    public boolean isGiven() {
        return !(node instanceof YamlNode.Absent);
    }

    @Override
    public BadInputException fault(String what) {
        String message = Stream.of(node.origin().where(), path, what)
                .filter(part -> !part.isEmpty())
                .collect(joining(": "))
                .replaceAll("\\p{Cntrl}", " ");
        int half = MAX_MESSAGE_CHARS / 2;
        return new BadInputException(
                message.length() <= MAX_MESSAGE_CHARS
                        ? message
                        : message.substring(0, half) + " ... " + message.substring(message.length() - half));
    }

    @Override
    public Setting require(String fix) {
        if (!isGiven()) {
            throw fault("this is missing; " + fix);
        }
        return this;
    }

    @Override
    public void refuse(String why) {
        if (isGiven()) {
            throw fault(why);
        }
    }

    @Override
    public <T> T check(Supplier<T> make) {
        try {
            return make.get();
        } catch (IllegalArgumentException e) {
            throw fault(String.valueOf(e.getMessage()));
        }
    }

    /** Reads a single value with a parser, and turns the parser's {@link IllegalArgumentException} into a fault. */
    public <T> T parse(Function<String, T> parser) {
        String text = text();
        return check(() -> parser.apply(text));
    }

    /** Reads this setting with {@code reader} if it is given, and otherwise returns the fallback. */
    public <T> T orElse(T fallback, Function<Setting, T> reader) {
        return isGiven() ? reader.apply(this) : fallback;
    }

    @Override
    public String text() {
        if (node instanceof YamlNode.Text text) {
            return text.text();
        }
        throw fault(isGiven() ? "one value is needed here, not a list or a map" : "a value is needed here");
    }

    long whole(long least, long most) {
        return parse(text -> QuantityParser.whole(text, least, most));
    }

    @Override
    public long nanos() {
        return parse(QuantityParser::nanos);
    }

    @Override
    public double share(double most) {
        return parse(text -> QuantityParser.share(text, most));
    }

    /** Reads a path, which is relative to the scenario's folder unless it was typed on the command line. */
    Path file(Path folder) {
        return parse(node.origin().commandLine() ? Path::of : folder::resolve);
    }

    boolean trueOrFalse() {
        return oneOf(List.of("true", "false")).equals("true");
    }

    /** Reads one of these words, and suggests the nearest for any other. */
    String oneOf(Collection<String> words) {
        if (!words.contains(text())) {
            throw fault("'" + text() + "' is unknown; " + SpellingSuggester.suggest(text(), words));
        }
        return text();
    }

    @Override
    public <E extends Enum<E>> E choice(E fallback) {
        Map<String, E> choices = new LinkedHashMap<>();
        for (E choice : fallback.getDeclaringClass().getEnumConstants()) {
            choices.put(choice.name().toLowerCase(Locale.ROOT).replace('_', '-'), choice);
        }
        return isGiven() ? requireNonNull(choices.get(oneOf(choices.keySet()))) : fallback;
    }

    @Override
    public List<Setting> items() {
        if (node instanceof YamlNode.Items list) {
            return IntStream.range(0, list.items().size())
                    .mapToObj(index ->
                            new Setting(path + "[" + index + "]", list.items().get(index)))
                    .toList();
        }
        return isGiven() ? List.of(this) : List.of();
    }

    @Override
    public Set<String> keys() {
        return fields().keySet();
    }

    @Override
    public boolean isMap() {
        return node instanceof YamlNode.Fields;
    }

    /** Returns the entries of a map, or none if the setting is not given. */
    Map<String, YamlNode> fields() {
        if (isGiven() && !(node instanceof YamlNode.Fields)) {
            throw fault("keys with values are needed here, each on a line of its own or as in {key: value}");
        }
        return node instanceof YamlNode.Fields map ? map.fields() : Map.of();
    }

    /** Refuses any key of this map that is not one of the known ones, and returns this setting. */
    Setting allowing(List<String> known) {
        for (String key : keys()) {
            if (!known.contains(key)) {
                throw get(key).fault("unknown key; " + SpellingSuggester.suggest(key, known));
            }
        }
        return this;
    }

    @Override
    public Setting get(String key) {
        YamlNode absent = new YamlNode.Absent(node.origin());
        return new Setting(
                path.isEmpty() ? key : path + "." + key,
                node instanceof YamlNode.Fields map ? map.fields().getOrDefault(key, absent) : absent);
    }
}
