package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.tools.ToolProvider;

/** Compiles small programs that break a rule on purpose. As ordinary test sources they would break it for the project. */
final class CompiledSources {
    private CompiledSources() {}

    /**
     * Compiles the sources against the tests' class path, and returns the new folder that holds them and their classes.
     *
     * @param sourcesByPath each file's text, by its path without {@code .java}
     */
    static Path compile(Path parent, Map<String, String> sourcesByPath) throws IOException {
        Path folder = Files.createTempDirectory(parent, "compiled");
        List<String> args = new ArrayList<>(List.of("-proc:none"));
        for (Map.Entry<String, String> source : sourcesByPath.entrySet()) {
            Path file = folder.resolve(source.getKey() + ".java");
            Files.createDirectories(file.getParent());
            args.add(Files.writeString(file, source.getValue()).toString());
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, args.toArray(String[]::new)))
                .as("the exit status of javac")
                .isZero();
        return folder;
    }
}
