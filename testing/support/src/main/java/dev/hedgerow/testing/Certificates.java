package dev.hedgerow.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Makes {@code cert.pem}, self-signed for localhost, and {@code key.pem} in a folder. */
public final class Certificates {
    private Certificates() {}

    public static Path issue(Path folder) throws Exception {
        return issue(folder, "ecparam -genkey -name prime256v1");
    }

    public static Path issue(Path folder, String generateKey) throws Exception {
        openssl(Files.createDirectories(folder), generateKey + " -out key.pem");
        openssl(
                folder,
                "req -x509 -subj /CN=" + folder.getFileName()
                        + " -addext subjectAltName=DNS:localhost -key key.pem -out cert.pem");
        return folder;
    }

    public static void openssl(Path folder, String words) throws Exception {
        List<String> command = new ArrayList<>(List.of(words.split(" ", -1)));
        command.add(0, Programs.require("openssl").toString());
        assertEquals(
                0,
                new ProcessBuilder(command).directory(folder.toFile()).start().waitFor(),
                words);
    }
}
