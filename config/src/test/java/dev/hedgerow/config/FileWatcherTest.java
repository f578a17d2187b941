package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileWatcherTest {
    @TempDir
    private Path folder;

    @Test
    void theWatcherWaitsUntilAFileHasSettled() throws IOException {
        Path file = Files.writeString(folder.resolve("file"), "a");
        try (FileWatcher watcher = new FileWatcher(List.of(file))) {
            assertThat(watcher.poll()).isFalse();
            Files.writeString(file, "");
            assertThat(watcher.poll()).isFalse();
            Files.writeString(file, "whole");

            assertThat(List.of(watcher.poll(), watcher.poll(), watcher.poll())).containsExactly(false, true, false);
        }
    }
}
