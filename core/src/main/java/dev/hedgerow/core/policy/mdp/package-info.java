/**
 * The Markov decision process of Joshi and Kaushal, "Synergy via Redundancy", for workers with discrete service times
 * under a backlog. {@code ValueIteration} finds its best choices, for the {@code optimal} policy. {@code MarkovChain}
 * finds the throughput of given choices, for the theory. Nothing here knows a policy or runs a scheduler.
 */
@Internal
@NullMarked
package dev.hedgerow.core.policy.mdp;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
