package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks that a program written against the Java API of release 0.2.0 still compiles and links. */
class ReleasedApiTest {
    @TempDir
    Path folder;

    /**
     * {@code Distribution.serviceNanos} was never documented, and could not stay because it tied {@code core} and
     * {@code core.draw} into a cycle.
     */
    @Test
    void everySignatureOfTheReleaseStillHoldsButDistributionsServiceNanos() throws Exception {
        assertThat(ApiSignatures.read(ApiSignatures.RELEASED)
                        .incompatibilitiesIn(getClass().getClassLoader()))
                .allSatisfy(
                        loss -> assertThat(loss).contains("dev.hedgerow.core.draw.Distribution", "long serviceNanos("));
    }

    @Test
    void everySignatureOfThePluginApiStillHolds() throws Exception {
        assertThat(ApiSignatures.read(ApiSignatures.PLUGINS)
                        .incompatibilitiesIn(getClass().getClassLoader()))
                .isEmpty();
    }

    /** A plugin sees nothing of Hedgerow but this API, so the scheduler's own types stay free to change. */
    @Test
    void thePluginApiMentionsNoOtherTypeOfHedgerow() throws IOException {
        assertThat(Files.readString(ApiSignatures.PLUGINS))
                .doesNotContainPattern("dev\\.hedgerow\\.(?!core\\.plugin\\.)");
    }

    @Test
    void everySignatureOfTheLibraryStillHoldsAndMentionsNoTypeOfTheCore() throws Exception {
        assertThat(ApiSignatures.read(ApiSignatures.LIBRARY)
                        .incompatibilitiesIn(getClass().getClassLoader()))
                .isEmpty();
        assertThat(Files.readString(ApiSignatures.LIBRARY)).doesNotContain("dev.hedgerow.core.");
    }

    @Test
    void everyTypeThatTheDocsPromiseIsRecorded() throws IOException {
        List<String> documented = Files.readAllLines(Path.of("../../docs/embedding.md")).stream()
                .filter(line -> line.startsWith("| `hedgerow-"))
                .flatMap(row -> Pattern.compile("`([A-Z]\\w+)`").matcher(row).results())
                .map(match -> match.group(1))
                .toList();

        assertThat(documented).contains("Client", "WorkerServer", "CustomPolicy");
        assertThat(ApiSignatures.recordedTypes())
                .map(name -> name.substring(name.lastIndexOf('.') + 1))
                .containsAll(documented);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            public class A { public void m() {} }           | public class A { void m() {} }                          | lost: method public void m()
            public class A { public void m() {} }           | public class A { public static void m() {} }            | lost: method public void m()
            public class A { public void m() {} }           | public class A { public final void m() {} }             | lost: may override void m()
            public class A { public void m() {} }           | public class A { public void m() throws Exception {} }  | lost: method public void m()
            public class A { public A(int... a) {} }        | public class A { public A(int[] a) {} }                 | lost: constructor public new(int...)
            public class A { public Class<Long> f; }        | public class A { public Class<Byte> f; }                | lost: field public Class<Long> f
            public class A<T> {}                            | public class A<T extends Number> {}                     | lost: is public class<T extends Object>
            public class A {}                               | class A {}                                              | lost: is public class
            public class A {}                               | public final class A {}                                 | lost: can be extended
            public class A implements Cloneable {}          | public class A {}                                       | lost: extends Cloneable
            public class A { public enum B {} }             | public class A {}                                       | A$B is gone
            public enum A { X, Y }                          | public enum A { Y, X }                                  | lost: constant 0 X
            public record A(int x, int y) {}                | public record A(int y, int x) {}                        | lost: is public record(x, y)
            public interface A { int MAX = 1; }             | public interface A { int MAX = 2; }                     | MAX = 1
            public interface A {}                           | public interface A { void m(); }                        | newly requires void m()
            public interface A {}                           | public interface A extends Runnable {}                  | newly requires void run()
            """)
    void anIncompatibleChangeIsFound(String before, String after, String problem) throws Exception {
        assertThat(incompatibilities(before, after)).anyMatch(found -> found.contains(problem));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            public final class A {}          | public class A implements Cloneable { public void m() {} }
            public enum A { X }              | public enum A { X, Y }
            public interface A { void m(); } | public interface A { @Deprecated default void m() {} default void n() {} }
            """)
    void anAdditionPasses(String before, String after) throws Exception {
        assertThat(incompatibilities(before, after)).isEmpty();
    }

    private List<String> incompatibilities(String before, String after) throws Exception {
        try (URLClassLoader older = compile(before);
                URLClassLoader newer = compile(after)) {
            return ApiSignatures.of(List.of(older.loadClass("A"))).incompatibilitiesIn(newer);
        }
    }

    private URLClassLoader compile(String source) throws IOException {
        return new URLClassLoader(new URL[] {
            CompiledSources.compile(folder, Map.of("A", source)).toUri().toURL()
        });
    }
}
