/**
 * Works out what queueing theory says about a scenario, starting from {@link dev.hedgerow.lab.theory.Theory}.
 * {@code docs/reference/theory.md} lists the results, their assumptions and the papers.
 *
 * <p>A <em>point</em> is one scenario of a sweep. As in the papers, X is a service time, X(k:r) is the k-th smallest of
 * r independent ones, and Δ is the cancel delay. A <em>central</em> policy is one whose jobs wait in the dispatcher,
 * and not in the workers' queues.
 */
@Internal
@NullMarked
package dev.hedgerow.lab.theory;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
