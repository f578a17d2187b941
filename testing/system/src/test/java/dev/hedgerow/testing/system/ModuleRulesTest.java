package dev.hedgerow.testing.system;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.Map.entry;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import com.tngtech.archunit.lang.CompositeArchRule;
import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.schedule.Policy;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Enforces the structure that {@code docs/internals/architecture.md} describes. After each rule, a test shows that it can fail. */
class ModuleRulesTest {
    private static final String ROOT_PACKAGE = "dev.hedgerow.";

    /** Each shipped module, and the modules that it may use. A module's classes are in the package of its name, or of its last word. */
    private static final Map<String, Set<String>> MAY_USE = Map.ofEntries(
            entry("core", Set.of()),
            entry("hedger", Set.of("core")),
            entry("grpc", Set.of("core", "hedger")),
            entry("common", Set.of("core")),
            entry("wire", Set.of("core")),
            entry("http", Set.of("core", "wire")),
            entry("config", Set.of("core", "common", "wire")),
            entry("worker", Set.of("core", "wire")),
            entry("dispatcher", Set.of("core", "common", "wire", "http", "config")),
            entry("loadgen", Set.of("core", "common", "wire", "http")),
            entry("lab", Set.of("core", "common", "config")),
            entry("cli", Set.of("core", "common", "wire", "http", "config", "worker", "dispatcher", "loadgen", "lab")));

    /** Matches the types that do I/O, read a clock, start threads or give random numbers that no seed selects. */
    private static final String NONDETERMINISTIC_TYPES = String.join(
            "|",
            "io\\.netty\\..*",
            "java\\.(io|net|time|security|nio\\.(file|channels)|util\\.(concurrent|random|logging))\\..*",
            "java\\.lang\\.(System|Runtime(?!Exception)|Thread|Process).*",
            "java\\.util\\.(\\w*Random|Timer|Date|Calendar|UUID)",
            "org\\.hipparchus\\.random\\..*");

    /** Matches the methods of other types that hide randomness or threads, or whose results may differ between machines. */
    private static final String NONDETERMINISTIC_CALLS = String.join(
            "|",
            "java\\.lang\\.Math\\.(random|exp|expm1|log|log1p|log10|pow|sin|cos|tan)",
            "java\\.util\\..*\\.(shuffle|parallel\\w*)");

    private static final ArchRule LAB_HAS_NO_NETTY = noClasses()
            .that()
            .resideInAPackage("dev.hedgerow.lab..")
            .should()
            .dependOnClassesThat()
            .resideInAPackage("io.netty..");

    private static final ArchRule NO_GRPC_INTERNALS = noClasses()
            .should()
            .accessTargetWhere(describe(
                    "the target is internal to grpc-java",
                    access -> access.getTargetOwner().getPackageName().startsWith("io.grpc.internal")
                            || access.getTargetOwner().isAnnotatedWith("io.grpc.Internal")
                            || access.getTarget().isAnnotatedWith("io.grpc.Internal")));

    /** Forbids cycles between packages. A package and its subpackages count as different packages. */
    private static final ArchRule NO_PACKAGE_CYCLES =
            slices().matching("dev.hedgerow.(**)").should().beFreeOfCycles();

    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("/dev/hedgerow/testing/"))
            .importPackages("dev.hedgerow");

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"dev.hedgerow.core..", "dev.hedgerow.lab.simulate.."})
    void theCoreAndTheSimulatorHaveNoNettyClockThreadFileOrUnkeyedRandomness(String packages) {
        deterministic(packages).check(PRODUCT);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "long now = System.nanoTime();",
                "double roll = Math.random();",
                "Thread thread = new Thread(() -> {});",
                "Runtime runtime;",
                "io.netty.buffer.ByteBuf buffer;"
            })
    void aClockRandomnessAThreadOrNettyIsFound(String field) throws IOException {
        JavaClasses offender = compile(Map.of("core.A", "class A { " + field + " }"));

        assertThat(deterministic("dev.hedgerow.core..").evaluate(offender).hasViolation())
                .isTrue();
    }

    @Test
    void eachModuleUsesOnlyThoseThatItMay() {
        assertThat(PRODUCT).extracting(ModuleRulesTest::moduleOf).hasSameElementsAs(MAY_USE.keySet());
        assertThat(forbiddenModuleUses(PRODUCT)).isEmpty();
        LAB_HAS_NO_NETTY.check(PRODUCT);
    }

    @Test
    void aForbiddenUseOfAModuleOrOfNettyIsFound() throws IOException {
        JavaClasses offender = compile(
                Map.of("lab.A", "class A { dev.hedgerow.wire.Client client; io.netty.buffer.ByteBuf buffer; }"));

        assertThat(forbiddenModuleUses(offender)).singleElement().asString().contains("wire.Client");
        assertThat(LAB_HAS_NO_NETTY.evaluate(offender).hasViolation()).isTrue();
    }

    /** What grpc-java marks as internal, such as {@code Subchannel.asChannel}, may change in any of its releases. */
    @Test
    void nothingUsesTheInternalsOfGrpcJava() {
        NO_GRPC_INTERNALS.check(PRODUCT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"subchannel.asChannel()", "io.grpc.InternalLogId.allocate(\"\", null)"})
    void aUseOfGrpcJavasInternalsIsFound(String use) throws IOException {
        JavaClasses offender = compile(
                Map.of("grpc.A", "class A { void m(io.grpc.LoadBalancer.Subchannel subchannel) { " + use + "; } }"));

        assertThat(NO_GRPC_INTERNALS.evaluate(offender).hasViolation()).isTrue();
    }

    /** A command is a few calls into the other modules, so logic that gathers here belongs in one of those. */
    @Test
    void theCommandsStayBelowThreeThousandLines() throws IOException {
        long lines = 0;
        try (Stream<Path> files = Files.walk(Path.of("../../cli/src/main"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                lines += Files.readAllLines(file).size();
            }
        }

        assertThat(lines).isBetween(1L, 2999L);
    }

    @Test
    void noPackageIsPartOfACycle() {
        NO_PACKAGE_CYCLES.check(PRODUCT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"lab.one.child", "lab.sibling"})
    void aCycleIsFound(String other) throws IOException {
        JavaClasses offenders = compile(Map.of(
                "lab.one.A",
                "public class A { dev.hedgerow." + other + ".B b; }",
                other + ".B",
                "public class B { dev.hedgerow.lab.one.A a; }"));

        assertThatThrownBy(() -> NO_PACKAGE_CYCLES.check(offenders)).hasMessageContaining("Cycle detected");
    }

    /** Tests and benchmarks count too. Their classes are not on the class path, so the names of their files stand in. */
    @Test
    void noTwoTopLevelClassesShareAName() throws IOException {
        Set<String> names = classNamesOfSourceFiles(Path.of("../.."));
        assertThat(names).contains(getClass().getName(), Policy.class.getName());
        PRODUCT.stream().filter(ModuleRulesTest::isTopLevel).forEach(type -> names.add(type.getName()));

        assertThat(sharingASimpleName(names)).isEmpty();
    }

    @Test
    void aSharedNameIsFound() throws IOException {
        for (String file : List.of("a/src/main/java/a/Same", "a/src/main/java/a/Own", "b/c/src/test/java/b/Same")) {
            Files.createDirectories(folder.resolve(file).getParent());
            Files.createFile(folder.resolve(file + ".java"));
        }

        assertThat(sharingASimpleName(classNamesOfSourceFiles(folder))).containsExactly(List.of("a.Same", "b.Same"));
    }

    @Test
    void everyPublicTypeIsRecordedApiOrMarkedInternal() throws IOException {
        Set<String> api = ApiSignatures.recordedTypes();

        assertThat(unmarkedPublicTypes(PRODUCT).stream()
                        .filter(name -> !api.contains(name))
                        .sorted())
                .as("public types that need @Internal, on themselves or in their package-info")
                .isEmpty();
    }

    @Test
    void anUnmarkedPublicTypeIsFound() throws IOException {
        String mark = "@" + Internal.class.getName();
        JavaClasses classes = compile(Map.of(
                "open.Marked", mark + " public class Marked {}",
                "open.Hidden", "class Hidden {}",
                "closed.package-info", mark,
                "closed.Covered", "public class Covered {}",
                "closed.child.Unmarked", "public class Unmarked {}"));

        assertThat(unmarkedPublicTypes(classes)).containsExactly("dev.hedgerow.closed.child.Unmarked");
    }

    /** A policy describes itself. Only theory, whose formulas each belong to one policy, may ask which one it has. */
    @Test
    void onlyTheoryRecognisesAPolicyByItsClass() {
        assertThat(policyTypeChecksOutsideTheory(PRODUCT)).isEmpty();
    }

    @Test
    void recognisingAPolicyByItsClassIsFound() throws IOException {
        String check = " { boolean is(Object o) { return o instanceof dev.hedgerow.core.Some some; } }";
        JavaClasses classes = compile(Map.of(
                "core.Some", "public abstract class Some implements " + Policy.class.getName() + " {}",
                "lab.theory.Allowed", "class Allowed" + check,
                "lab.Offender", "class Offender" + check));

        assertThat(policyTypeChecksOutsideTheory(classes))
                .singleElement()
                .asString()
                .contains("Offender");
    }

    private static ArchRule deterministic(String packages) {
        return CompositeArchRule.of(noClasses()
                        .that()
                        .resideInAPackage(packages)
                        .should()
                        .dependOnClassesThat()
                        .haveNameMatching(NONDETERMINISTIC_TYPES))
                .and(noClasses()
                        .that()
                        .resideInAPackage(packages)
                        .should()
                        .accessTargetWhere(describe(
                                "the target is not deterministic",
                                access -> (access.getTargetOwner().getName() + "." + access.getName())
                                        .matches(NONDETERMINISTIC_CALLS))));
    }

    private static List<String> forbiddenModuleUses(JavaClasses classes) {
        return classes.stream()
                .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                .filter(use -> use.getTargetClass().getPackageName().startsWith(ROOT_PACKAGE))
                .filter(use -> {
                    String from = moduleOf(use.getOriginClass());
                    String to = moduleOf(use.getTargetClass());
                    return !from.equals(to) && !MAY_USE.get(from).contains(to);
                })
                .map(use -> use.getDescription())
                .toList();
    }

    private static String moduleOf(JavaClass type) {
        return type.getPackageName().substring(ROOT_PACKAGE.length()).split("\\.", -1)[0];
    }

    /** Returns the qualified name of each Java file in a module's source folders. Modules lie at most two folders deep. */
    private static Set<String> classNamesOfSourceFiles(Path project) throws IOException {
        List<Path> sourceFolders;
        try (Stream<Path> modules = Files.find(project, 2, (path, attributes) -> attributes.isDirectory())) {
            sourceFolders = modules.flatMap(module ->
                            Stream.of("src/main/java", "src/test/java").map(module::resolve))
                    .filter(Files::isDirectory)
                    .toList();
        }
        Set<String> names = new TreeSet<>();
        for (Path sourceFolder : sourceFolders) {
            try (Stream<Path> files = Files.walk(sourceFolder)) {
                files.map(file -> sourceFolder.relativize(file).toString())
                        .filter(file -> file.endsWith(".java") && !file.endsWith("package-info.java"))
                        .forEach(file -> names.add(file.replace(".java", "").replace(File.separatorChar, '.')));
            }
        }
        return names;
    }

    private static List<List<String>> sharingASimpleName(Collection<String> classNames) {
        return classNames.stream()
                .collect(groupingBy(name -> name.substring(name.lastIndexOf('.') + 1)))
                .values()
                .stream()
                .filter(group -> group.size() > 1)
                .toList();
    }

    private static List<String> unmarkedPublicTypes(JavaClasses classes) {
        return classes.stream()
                .filter(type -> isTopLevel(type) && type.getModifiers().contains(JavaModifier.PUBLIC))
                .filter(type -> !type.isAnnotatedWith(Internal.class)
                        && !type.getPackage().isAnnotatedWith(Internal.class))
                .map(JavaClass::getName)
                .toList();
    }

    private static List<String> policyTypeChecksOutsideTheory(JavaClasses classes) {
        return classes.stream()
                .filter(type -> !(type.getPackageName() + ".").startsWith("dev.hedgerow.lab.theory."))
                .flatMap(type -> type.getInstanceofChecks().stream())
                .filter(check -> check.getRawType().isAssignableTo(Policy.class))
                .map(check ->
                        "instanceof " + check.getRawType().getSimpleName() + " at " + check.getSourceCodeLocation())
                .toList();
    }

    private static boolean isTopLevel(JavaClass type) {
        return type.isTopLevelClass() && !type.getSimpleName().equals("package-info");
    }

    /** Compiles and imports classes, each given by its name below {@code dev.hedgerow} and its declaration. */
    private JavaClasses compile(Map<String, String> declarations) throws IOException {
        Map<String, String> sources = new HashMap<>();
        declarations.forEach((name, text) -> {
            String header = "package " + ROOT_PACKAGE + name.substring(0, name.lastIndexOf('.')) + ";";
            sources.put(
                    (ROOT_PACKAGE + name).replace('.', '/'),
                    name.endsWith("package-info") ? text + " " + header : header + text);
        });
        return new ClassFileImporter().importPath(CompiledSources.compile(folder, sources));
    }
}
