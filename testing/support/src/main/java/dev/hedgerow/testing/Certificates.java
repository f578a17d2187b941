package dev.hedgerow.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Makes TLS certificates for tests, with the installed {@code openssl}. */
public final class Certificates {
    private Certificates() {}

    /**
     * Writes an elliptic-curve {@code key.pem} and a {@code cert.pem}, self-signed for localhost, and returns the
     * folder.
     */
    public static Path issue(Path folder) throws Exception {
        return issue(folder, "ecparam -genkey -name prime256v1");
    }

    /** Does the same as {@link #issue(Path)} with another kind of key, which these arguments of openssl generate. */
    public static Path issue(Path folder, String keyArguments) throws Exception {
        return issue(folder, keyArguments, "DNS:localhost");
    }

    /** Does the same for these alternative names, as openssl writes them. The common name is the folder's. */
    public static Path issue(Path folder, String keyArguments, String alternativeNames) throws Exception {
        openssl(Files.createDirectories(folder), keyArguments + " -out key.pem");
        openssl(
                folder,
                "req -x509 -subj /CN=" + folder.getFileName() + " -addext subjectAltName=" + alternativeNames
                        + " -key key.pem -out cert.pem");
        return folder;
    }

    /** Runs openssl in the folder with these space-separated arguments, and fails unless it succeeds. */
    public static void openssl(Path folder, String arguments) throws Exception {
        List<String> command = new ArrayList<>(List.of(arguments.split(" ", -1)));
        command.add(0, OutsidePrograms.require("openssl").toString());
        assertEquals(
                0,
                new ProcessBuilder(command).directory(folder.toFile()).start().waitFor(),
                arguments);
    }
}
