/**
 * The {@code auto} policy, which learns when another copy of a job is worth its slot. {@code docs/internals/auto.md} gives the
 * reasoning. Start with {@link dev.hedgerow.core.policy.auto.AutoInstance}, which makes the decisions. The rest supply
 * it:
 *
 * <ul>
 *   <li>{@code LatencyModel} learns how long the copies of a kind of job take, and {@code FreshnessEstimator} whether a slow
 *       job is any quicker on another worker. {@code HedgeTradeoff} works out from those what a copy at each age would gain and cost.
 *   <li>{@code SlotPricing} says how dear a slot is now, and the price picks the age. {@code DemandEstimator} gives it this
 *       dispatcher's load, and {@code CongestionDetector} the signs of other load.
 *   <li>{@code HedgeQueue} holds the running jobs until they reach that age, and {@code ExtraCopies} the copies that
 *       can be cancelled to free a slot.
 *   <li>{@code WorkerSelector} picks the worker, knowing which are slow or stalled and how many copies one really runs at once.
 *   <li>{@code DecisionReporter} explains the result to the operator.
 * </ul>
 */
@Internal
@NullMarked
package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.annotation.Internal;
import org.jspecify.annotations.NullMarked;
