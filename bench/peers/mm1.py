"""An M/M/1 queue with a mean service time of 10 ms. Takes the rate, the jobs and a seed; prints the mean latency in ms."""
import random
import sys

import simpy

SERVICE_PER_SECOND = 100


def job(env, server, latencies):
    arrival = env.now
    with server.request() as turn:
        yield turn
        yield env.timeout(random.expovariate(SERVICE_PER_SECOND))
    latencies.append(env.now - arrival)


def arrivals(env, server, rate, jobs, latencies):
    for _ in range(jobs):
        yield env.timeout(random.expovariate(rate))
        env.process(job(env, server, latencies))


def main(rate, jobs, seed):
    random.seed(seed)
    env = simpy.Environment()
    latencies = []
    env.process(arrivals(env, simpy.Resource(env), rate, jobs, latencies))
    env.run()
    print(1000 * sum(latencies) / jobs)


main(*map(int, sys.argv[1:]))
