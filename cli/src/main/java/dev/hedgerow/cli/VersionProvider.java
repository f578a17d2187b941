package dev.hedgerow.cli;

import java.util.Objects;
import picocli.CommandLine;

/** Answers {@code --version} with the version that the build wrote into the jar's manifest. */
final class VersionProvider implements CommandLine.IVersionProvider {
    /** The version, or "unpackaged" when the classes do not run from the jar. */
    static final String NUMBER =
            Objects.requireNonNullElse(VersionProvider.class.getPackage().getImplementationVersion(), "unpackaged");

    @Override
    public String[] getVersion() {
        return new String[] {"hedgerow " + NUMBER};
    }
}
