package dev.hedgerow.testing.system;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Marks a slow suite that drives an outside program, such as Chromium, Prometheus or nginx. A plain {@code mvn verify}
 * leaves it out to stay short. {@code mvn verify -Pall-tests} runs it, as {@code .ci/run} does.
 */
@Tag("outside-programs")
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
@interface NeedsOutsidePrograms {}
