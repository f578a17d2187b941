"""The simulator's speed, on exp(10ms) workers at 70% load."""
import functools
import json

from .rounds import HEDGEROW, Bar, Rounds, Row
from .stage import PEERS

RATE_PER_WORKER = 70
CPU = "CPU µs/job"


def simulate(stage, workers, policy, jobs, seed):
    scenario = {"seed": seed, "workers": [{"count": workers, "service": "exp(10ms)"}], "policy": policy,
                "load": {"rate": RATE_PER_WORKER * workers, "jobs": jobs, "warmup": 0}}
    return stage.run("hedgerow", "simulate", stage.write("scenario.json", json.dumps(scenario)), "--json")


def against_simpy(stage):
    def figures(process, jobs, mean_ms):
        return {"jobs/s": jobs / process.wall_seconds, CPU: process.total_cpu_seconds * 1e6 / jobs, "mean ms": mean_ms}

    def hedgerow(seed):
        jobs = stage.amount(10_000_000, 1000)
        process = simulate(stage, 1, {"type": "norep"}, jobs, seed)
        return figures(process, jobs, json.loads(process.output)["points"][0]["simulated"]["latency_ms"]["mean"])

    def simpy(seed):
        jobs = stage.amount(300_000, 1000)
        process = stage.run("simpy", PEERS / "mm1.py", RATE_PER_WORKER, jobs, seed)
        return figures(process, jobs, float(process.output))

    rounds = Rounds(stage, {HEDGEROW: hedgerow, "SimPy": simpy}, 3)
    yield from rounds.table()
    yield rounds.ratio("jobs/s", HEDGEROW, "SimPy", Bar("at least", 5, 30))
    yield rounds.ratio(CPU, "SimPy", HEDGEROW)


def scaling(policy, jobs, stage):
    jobs = stage.amount(jobs, 1000)

    def marginal(workers, seed):
        """A long run less a short one. Starting and compiling cost both sizes the same, and would flatter the ratio."""
        short, long = (simulate(stage, workers, policy, count, seed) for count in (jobs // 4, jobs // 4 + jobs))
        return {CPU: (long.total_cpu_seconds - short.total_cpu_seconds) * 1e6 / jobs,
                "jobs/s": jobs / (long.wall_seconds - short.wall_seconds)}

    sizes = 10_000, 1000, 10
    rounds = Rounds(stage, {f"{count:,} workers": functools.partial(marginal, count) for count in sizes}, 3)
    yield from rounds.table()
    yield rounds.ratio(CPU, "10,000 workers", "10 workers", Bar("at most", 3, 1.5))
    yield rounds.ratio(CPU, "1,000 workers", "10 workers")


def scaling_row(policy, jobs):
    return Row(f"The simulator's cost per job under {policy['type']}, 10,000 workers against 10", (),
               functools.partial(scaling, policy, jobs))


ROWS = {
    "sim-speed": Row("Simulated M/M/1 jobs per second, against SimPy", ("simpy",), against_simpy),
    "sim-fork": scaling_row({"type": "fork", "copies": 2}, 2_400_000),
    "sim-auto": scaling_row({"type": "auto"}, 1_200_000),
}
