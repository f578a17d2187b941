package dev.hedgerow.cli;

import java.util.Objects;
import picocli.CommandLine;

/** The version that the build wrote into the jar. */
final class Version implements CommandLine.IVersionProvider {
    static final String NUMBER =
            Objects.requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unpackaged");

    @Override
    public String[] getVersion() {
        return new String[] {"hedgerow " + NUMBER};
    }
}
