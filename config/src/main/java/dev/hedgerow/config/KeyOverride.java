package dev.hedgerow.config;

/** A value for one key of a scenario, from an override or a sweep. */
record KeyOverride(KeyPath path, YamlNode value) {
    YamlNode applyTo(YamlNode root) {
        return path.set(root, value);
    }
}
