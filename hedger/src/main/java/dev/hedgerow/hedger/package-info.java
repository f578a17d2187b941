/**
 * Hedging inside a Java program, with no proxy. Start at {@link dev.hedgerow.hedger.Hedger}.
 *
 * <p>A <em>call</em> is one request of the program, and an <em>attempt</em> is one try of it on one <em>replica</em>. The
 * scheduler, the meters and the rest of Hedgerow's manual call these a job, a copy and a worker.
 */
@NullMarked
package dev.hedgerow.hedger;

import org.jspecify.annotations.NullMarked;
