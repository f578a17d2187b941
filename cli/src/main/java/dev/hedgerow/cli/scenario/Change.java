package dev.hedgerow.cli.scenario;

/** A value for one key of a scenario, from an override or a sweep. */
record Change(KeyPath path, Node value) {
    Node applyTo(Node root) {
        return path.set(root, value);
    }
}
