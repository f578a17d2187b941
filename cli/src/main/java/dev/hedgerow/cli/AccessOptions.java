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
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** The flags for TLS and the token, which it reads into an {@link Access}. */
final class AccessOptions {
    static final String TOKEN_VARIABLE = "HEDGEROW_TOKEN";

    private static final Path SYSTEM_TRUST = Path.of("system");
    private static final ThrottledLog LOG = new ThrottledLog(AccessOptions.class);

    @Option(
            names = "--tls-cert",
            paramLabel = "FILE",
            description = "Listens with TLS, showing this PEM certificate and its chain. Repeatable, to choose by SNI.")
    private List<Path> certificates = new ArrayList<>();

    @Option(
            names = "--tls-key",
            paramLabel = "FILE",
            description = "The PEM key of each --tls-cert, in the same order.")
    private List<Path> keys = new ArrayList<>();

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

    /** Leaves the flags for listening out of the help of a command that refuses them with {@link #onlyConnecting}. */
    static final class HelpForConnecting implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return hide(hide(command, "--tls-cert"), "--tls-key");
        }
    }

    /** Leaves the flag for connecting out of the help of a command that refuses it with {@link #onlyListening}. */
    static final class HelpForListening implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return hide(command, "--tls-ca");
        }
    }

    private static CommandSpec hide(CommandSpec command, String flag) {
        OptionSpec option = command.findOption(flag);
        return command.remove(option).addOption(option.toBuilder().hidden(true).build());
    }

    /** Refuses the flags for listening, for a command that accepts no connections. */
    AccessOptions onlyConnecting() {
        if (!certificates.isEmpty() || !keys.isEmpty()) {
            throw new BadInputException(
                    "--tls-cert and --tls-key are for listening; to connect with TLS, give --tls-ca");
        }
        return this;
    }

    /** Refuses the flag for connecting, for a command that makes no connections. */
    AccessOptions onlyListening() {
        if (authorities != null) {
            throw new BadInputException(
                    "--tls-ca is for connecting; to listen with TLS, give --tls-cert and --tls-key");
        }
        return this;
    }

    /**
     * Reads the access for an HTTP server. That server may be anybody's, so it gets only a token from {@code
     * --token-file}, and none that merely happens to be in the environment.
     */
    Access readFor(Url url) {
        if (!url.tls() && authorities != null) {
            throw new BadInputException(
                    "--tls-ca has no effect on " + url.origin() + "; write " + (url.http2() ? "h2://" : "https://"));
        }
        return new Access(
                null,
                url.tls() ? trust(Objects.requireNonNullElse(authorities, SYSTEM_TRUST)) : null,
                tokenFile == null ? null : token());
    }

    /** Reads the files once. Without {@code --token-file}, the token comes from the environment. */
    Access read() {
        return new Access(identity(), authorities == null ? null : trust(authorities), token());
    }

    /** The access that the files give at present, and why their last change was refused, if it was. */
    record Watched(Supplier<Access> access, Supplier<Optional<String>> refusal) {}

    /** Reads the files now, and again whenever they change. A broken file is logged, and the old access stays. */
    Watched watch() {
        List<Path> files = Stream.of(
                        certificates.stream(),
                        keys.stream(),
                        Stream.ofNullable(authorities),
                        Stream.ofNullable(tokenFile))
                .flatMap(Function.identity())
                .toList();
        FileWatcher watcher = new FileWatcher(files);
        AtomicReference<Access> current = new AtomicReference<>(read());
        if (!files.isEmpty()) {
            watcher.start(() -> {
                current.set(read());
                LOG.info(() -> "reloaded " + files.stream().map(Path::toString).collect(joining(", ")));
            });
        }
        return new Watched(() -> requireNonNull(current.get()), watcher::refusal);
    }

    private Tls.@Nullable Identity identity() {
        if (certificates.size() != keys.size()) {
            throw new BadInputException(
                    "--tls-cert and --tls-key go together, one key for each certificate; they may name the same file");
        }
        if (certificates.isEmpty()) {
            return null;
        }
        return FlagErrors.naming("--tls-cert, --tls-key", () -> {
            List<Tls.Identity> identities = new ArrayList<>();
            for (int pair = 0; pair < keys.size(); pair++) {
                identities.add(Tls.Identity.read(certificates.get(pair), keys.get(pair)));
            }
            return Tls.Identity.bySni(identities);
        });
    }

    private static Tls.Trust trust(Path file) {
        return FlagErrors.naming(
                "--tls-ca", () -> file.equals(SYSTEM_TRUST) ? Tls.Trust.system() : Tls.Trust.read(file));
    }

    private @Nullable Token token() {
        Path file = tokenFile;
        if (file != null) {
            return FlagErrors.naming("--token-file: " + file, () -> Token.of(TextFile.read(file, 1)));
        }
        String variable = System.getenv(TOKEN_VARIABLE);
        return variable == null ? null : FlagErrors.naming(TOKEN_VARIABLE, () -> Token.of(variable));
    }
}
