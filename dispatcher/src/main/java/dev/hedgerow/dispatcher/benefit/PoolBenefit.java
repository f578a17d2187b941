package dev.hedgerow.dispatcher.benefit;

import java.util.List;

/**
 * What replication gains and costs in one pool.
 *
 * @param coveredSeconds how far back the figures reach
 * @param all the figures of all its jobs together
 * @param routes those of each route that has had a job in that time
 */
public record PoolBenefit(
        String name, double rollout, long coveredSeconds, BenefitEstimate all, List<RouteBenefit> routes) {
    /**
     * The figures of one route.
     *
     * @param id the route's number, or {@code further} for those that there was no room to count apart
     */
    public record RouteBenefit(String id, String name, BenefitEstimate benefit) {}
}
