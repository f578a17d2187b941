package dev.hedgerow.cli;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.file.TextFile;
import dev.hedgerow.config.FileWatcher;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Token;
import dev.hedgerow.wire.Url;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags for TLS and the token. */
final class AccessOptions {
    static final String TOKEN_VARIABLE = "HEDGEROW_TOKEN";

    private static final Path SYSTEM = Path.of("system");
    private static final ThrottledLog LOG = new ThrottledLog(AccessOptions.class);

    @Option(
            names = "--tls-cert",
            paramLabel = "FILE",
            description = "Listens with TLS, showing this PEM certificate and its chain.")
    private @Nullable Path certificate;

    @Option(names = "--tls-key", paramLabel = "FILE", description = "The PEM key of --tls-cert.")
    private @Nullable Path key;

    @Option(
            names = "--tls-ca",
            paramLabel = "FILE",
            description = "Connects with TLS, trusting these PEM certificates; 'system' trusts the JVM's.")
    private @Nullable Path authorities;

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "Holds the shared token (default: the variable " + TOKEN_VARIABLE + ", if it is set).")
    private @Nullable Path tokenFile;

    /** For a command that accepts no connections. */
    AccessOptions onlyDialling() {
        if (certificate != null || key != null) {
            throw new BadInputException(
                    "--tls-cert and --tls-key are for listening; to connect with TLS, give --tls-ca");
        }
        return this;
    }

    /** For a command that makes no connections. */
    AccessOptions onlyListening() {
        if (authorities != null) {
            throw new BadInputException(
                    "--tls-ca is for connecting; to listen with TLS, give --tls-cert and --tls-key");
        }
        return this;
    }

    /** For a server that may be anybody's, and so gets no token that merely happens to be in the environment. */
    Access readFor(Url url) {
        if (!url.tls() && authorities != null) {
            throw new BadInputException("--tls-ca has no effect on " + url.origin() + "; write https://");
        }
        return new Access(
                null,
                url.tls() ? trust(Objects.requireNonNullElse(authorities, SYSTEM)) : null,
                tokenFile == null ? null : token());
    }

    Access read() {
        return new Access(identity(), authorities == null ? null : trust(authorities), token());
    }

    /** Reads the files now, and again whenever they change. A broken file is logged, and the old access stays. */
    Supplier<Access> watch() {
        List<Path> files = Stream.of(certificate, key, authorities, tokenFile)
                .filter(Objects::nonNull)
                .toList();
        FileWatcher watcher = new FileWatcher(files);
        AtomicReference<Access> current = new AtomicReference<>(read());
        if (!files.isEmpty()) {
            watcher.start(() -> {
                current.set(read());
                LOG.info(() -> "reloaded " + files.stream().map(Path::toString).collect(joining(", ")));
            });
        }
        return () -> requireNonNull(current.get());
    }

    private Tls.@Nullable Identity identity() {
        Path chain = certificate;
        Path secret = key;
        if (chain == null && secret == null) {
            return null;
        }
        if (chain == null || secret == null) {
            throw new BadInputException("--tls-cert and --tls-key go together; they may name the same file");
        }
        return Flags.blaming("--tls-cert, --tls-key", () -> Tls.Identity.read(chain, secret));
    }

    private static Tls.Trust trust(Path file) {
        return Flags.blaming("--tls-ca", () -> file.equals(SYSTEM) ? Tls.Trust.system() : Tls.Trust.read(file));
    }

    private @Nullable Token token() {
        Path file = tokenFile;
        if (file != null) {
            return Flags.blaming("--token-file: " + file, () -> Token.of(TextFile.read(file, 1)));
        }
        String variable = System.getenv(TOKEN_VARIABLE);
        return variable == null ? null : Flags.blaming(TOKEN_VARIABLE, () -> Token.of(variable));
    }
}
