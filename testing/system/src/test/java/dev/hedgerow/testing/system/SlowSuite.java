package dev.hedgerow.testing.system;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Tag;

/**
 * Marks the slowest system tests: those that drive Chromium, Prometheus or nginx, those that kill and freeze a whole
 * cluster, and those that push millions of jobs through a small heap. A plain {@code mvn verify} leaves them out to
 * stay short. {@code mvn verify -Pall-tests} runs them, as {@code .ci/run} does.
 */
@Tag("slow")
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@interface SlowSuite {}
