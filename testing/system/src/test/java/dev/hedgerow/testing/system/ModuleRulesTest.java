package dev.hedgerow.testing.system;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import com.tngtech.archunit.lang.CompositeArchRule;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ModuleRulesTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.hedgerow");

    private static final Map<String, List<String>> MAY_USE = Map.of(
            "core",
            List.of(),
            "common",
            List.of("core"),
            "wire",
            List.of("core"),
            "http",
            List.of("core", "wire"),
            "config",
            List.of("core", "common", "wire"),
            "worker",
            List.of("core", "wire"),
            "dispatcher",
            List.of("core", "common", "wire", "http", "config"),
            "loadgen",
            List.of("core", "common", "wire", "http"),
            "lab",
            List.of("core", "common", "config"),
            "cli",
            List.of("core", "common", "wire", "http", "config", "worker", "dispatcher", "loadgen", "lab"));

    private static final String IMPURE_TYPES =
            "io\\.netty\\..*|java\\.(io|net|time|security|nio\\.(file|channels)|util\\.(concurrent|random|logging))\\..*"
                    + "|java\\.lang\\.(System|Runtime|Thread|Process).*|java\\.util\\.(\\w*Random|Timer|Date|Calendar|UUID)|org\\.hipparchus\\.random\\..*";
    /** Unkeyed randomness, hidden threads, and arithmetic that may differ between machines. */
    private static final String IMPURE_CALLS =
            "java\\.lang\\.Math\\.(random|exp|expm1|log|log1p|log10|pow|sin|cos|tan)|java\\.util\\..*\\.(shuffle|parallel\\w*)";

    @Test
    void theCoreHasNoNettyClockThreadFileOrUnkeyedRandomness() {
        pure("dev.hedgerow.core..").check(PRODUCT);
    }

    @Test
    void norHasTheSimulator() {
        pure("dev.hedgerow.lab.simulate..").check(PRODUCT);
    }

    @ParameterizedTest
    @ValueSource(classes = {ReadsTheClock.class, RollsDice.class, StartsAThread.class, UsesNetty.class})
    void thatRuleCatchesWhatItShould(Class<?> offender) {
        assertThat(pure("dev.hedgerow.testing.system")
                        .evaluate(new ClassFileImporter().importClasses(offender))
                        .hasViolation())
                .isTrue();
    }

    @Test
    void onlyTheCommandsKnowEveryModule() {
        var modules = layeredArchitecture().consideringOnlyDependenciesInLayers();
        for (String module : MAY_USE.keySet()) {
            modules = modules.layer(module).definedBy("dev.hedgerow." + module + "..");
        }
        for (var module : MAY_USE.entrySet()) {
            modules = module.getValue().isEmpty()
                    ? modules.whereLayer(module.getKey()).mayNotAccessAnyLayer()
                    : modules.whereLayer(module.getKey())
                            .mayOnlyAccessLayers(module.getValue().toArray(String[]::new));
        }
        modules.withOptionalLayers(true).check(PRODUCT);
        noClasses()
                .that()
                .resideInAPackage("dev.hedgerow.lab..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.netty..")
                .check(PRODUCT);
    }

    private static ArchRule pure(String packages) {
        DescribedPredicate<JavaAccess<?>> impure = DescribedPredicate.describe(
                "it is impure",
                access -> (access.getTargetOwner().getName() + "." + access.getName()).matches(IMPURE_CALLS));
        return CompositeArchRule.of(noClasses()
                        .that()
                        .resideInAPackage(packages)
                        .should()
                        .dependOnClassesThat()
                        .haveNameMatching(IMPURE_TYPES))
                .and(noClasses().that().resideInAPackage(packages).should().accessTargetWhere(impure));
    }

    static final class ReadsTheClock {
        final long now = System.nanoTime();
    }

    static final class RollsDice {
        final double roll = Math.random();
    }

    static final class StartsAThread {
        final Thread thread = new Thread(() -> {});
    }

    static final class UsesNetty {
        ByteBuf buffer;
    }
}
