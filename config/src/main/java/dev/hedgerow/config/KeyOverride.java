package dev.hedgerow.config;

/** A value that replaces one key of a scenario. It comes from {@code --set} or from a sweep. */
record KeyOverride(KeyPath path, YamlNode value) {
    /** Returns a copy of the scenario with this value set. */
    YamlNode applyTo(YamlNode root) {
        return path.set(root, value);
    }
}
