package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SecretFileTest {
    @TempDir
    Path folder;

    private Path path;

    @BeforeEach
    void writeFirstSecret() throws IOException {
        path = Files.writeString(folder.resolve("key"), "one");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void aByteOrderMarkAndTheSpaceAroundTheSecretDoNotCount(String charset) throws IOException {
        for (String text : List.of("\ufeffBearer k", "\ufeffBearer k\r\n", "\ufeff\n  Bearer k \t\n\n")) {
            Files.writeString(path, text, Charset.forName(charset));

            assertThat(new SecretFile(path).text()).isEqualTo("Bearer k");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", " \n", "s3cret\nsecond", "s3cret\u001b"})
    void whatCannotBeAHeaderIsRefusedWithoutBeingQuoted(String text) throws IOException {
        Files.writeString(path, text);

        assertThatThrownBy(() -> new SecretFile(path))
                .hasMessageContaining(path.toString())
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void aChangeIsTakenOnceTwoPollsAgreeEvenIfSizeAndTimeStayTheSame() throws IOException {
        SecretFile secret = new SecretFile(path);
        FileTime modified = Files.getLastModifiedTime(path);

        Files.writeString(path, "t");
        secret.poll();
        Files.setLastModifiedTime(Files.writeString(path, "two"), modified);
        secret.poll();
        assertThat(secret.text()).isEqualTo("one");

        secret.poll();
        assertThat(secret.text()).isEqualTo("two");
    }

    @Test
    void theLastSecretStaysWhileTheFileIsEmptyOrMissingAndALinkMayTakeItsPlace() throws IOException {
        SecretFile secret = new SecretFile(path);

        Files.writeString(path, "");
        assertThat(afterTwoPolls(secret)).isEqualTo("one");
        Files.delete(path);
        assertThat(afterTwoPolls(secret)).isEqualTo("one");

        for (String next : List.of("two", "three")) {
            Path target = Files.writeString(folder.resolve(next), next);
            Files.move(Files.createSymbolicLink(folder.resolve("link"), target), path, StandardCopyOption.ATOMIC_MOVE);
            assertThat(afterTwoPolls(secret)).isEqualTo(next);
        }
    }

    @Test
    void aReloadTakesTheNewSecretAtOnce() throws IOException {
        SecretFile secret = SecretFile.open(path);
        Files.writeString(path, "two");

        assertThat(SecretFile.open(path)).isSameAs(secret);
        assertThat(secret.text()).isEqualTo("two");
    }

    private static String afterTwoPolls(SecretFile secret) {
        secret.poll();
        secret.poll();
        return secret.text();
    }
}
