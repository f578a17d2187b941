"""Tail latency on gRPC servers that we freeze now and then: an untuned Hedgerow against grpc-java's own hedging."""
import argparse
import dataclasses
import functools
import math
import re
import statistics
import time

from .clients import LoadDriver, grpc_target
from .freezes import Freezes
from .rounds import HEDGEROW, Bar, Rounds, Row
from .servers import DRIVER_YOUNG_GENERATION, EXTRA, LEAD_IN_SEED_OFFSET, P99, P999, SETTLE_SECONDS
from .stage import Failure

SERVERS = 3
SLOTS = 4
SERVICE_MEDIAN_MS, SERVICE_SIGMA = 10, 0.4
CAPACITY_PER_SECOND = SERVERS * SLOTS * 1000 / (SERVICE_MEDIAN_MS * math.exp(SERVICE_SIGMA ** 2 / 2))
LOAD_PERCENTS = (20, 50, 80)
# The servers' only pauses should be the injected ones, and their compilers should leave the cores to the contestants.
SERVER_JVM_OPTIONS = ["-Xmn512m", "-XX:+AlwaysPreTouch", "-XX:TieredStopAtLevel=1"]

TURN_SECONDS = 20
LEAD_IN_SECONDS = 2
WARM_UP_SECONDS = 20
WARM_UP_LOAD_PERCENT = 50

HELP = "in the row grpc-pauses, measure gRPC's hedging only with these settings, as in 5x20ms or 3x15ms,least_request; repeatable"


@dataclasses.dataclass(frozen=True)
class Hedging:
    """A setting of gRPC's hedgingPolicy, and the balancer that places its attempts."""
    attempts: int
    delay_ms: float
    balancer: str = "round_robin"

    @property
    def name(self):
        return f"gRPC, {self.attempts} attempts {self.delay_ms:g} ms apart, {self.balancer}"


# Round robin often sends a further attempt to the frozen server again, so most of its settings have five, which is gRPC's
# limit. The other balancer steers around that server, and needs fewer.
SWEEP = [Hedging(3, 0), Hedging(5, 10), Hedging(5, 15), Hedging(5, 20), Hedging(5, 30), Hedging(2, 20),
         Hedging(3, 15, "least_request"), Hedging(3, 25, "least_request")]


def parse_hedging(word):
    if setting := re.fullmatch(r"([2-5])x(\d+(?:\.\d+)?)ms(?:,(round_robin|least_request))?", word):
        return Hedging(int(setting[1]), float(setting[2]), setting[3] or Hedging.balancer)
    raise argparse.ArgumentTypeError(f"'{word}' is not 2 to 5 attempts and a delay, as in 5x20ms or 3x15ms,least_request")


class PausingServers:
    """The servers, and the driver that loads them while they are frozen in turn."""

    def __init__(self, stage):
        self.stage = stage
        self.processes = [stage.start_bench(stage.amount(SERVER_JVM_OPTIONS, []), "grpc-slots", SLOTS,
                                            SERVICE_MEDIAN_MS, SERVICE_SIGMA) for _ in range(SERVERS)]
        self.addresses = [process.address() for process in self.processes]
        self.driver = LoadDriver(stage, stage.amount(DRIVER_YOUNG_GENERATION, []))

    def send(self, target, load_percent, seconds, seed):
        rate = CAPACITY_PER_SECOND * load_percent / 100
        with Freezes(self.processes, seed):
            result = self.driver.send(target, "OPEN", round(rate * seconds), rate=rate, seed=seed, collect_first=True)
        time.sleep(self.stage.amount(SETTLE_SECONDS, 0))
        return result

    def calls(self):
        return sum(process.ask("calls")["calls"] for process in self.processes)

    def turn(self, target, load_percent, round_number):
        seed = 100 * round_number + load_percent
        if not self.stage.options.quick:
            self.send(target, load_percent, LEAD_IN_SECONDS, LEAD_IN_SEED_OFFSET + seed)
        calls_before = self.calls()
        result = self.send(target, load_percent, self.stage.amount(self.stage.options.seconds or TURN_SECONDS, 0.1), seed)
        calls, answered = self.calls() - calls_before, result["answered"]
        if calls < answered:
            raise Failure(f"the servers counted only {calls} of {answered} calls")
        return {"p50 ms": result["p50_ms"], P99: result["p99_ms"], P999: result["p999_ms"],
                EXTRA: 100 * (calls - answered) / answered}


def grpc_tail(stage):
    servers = PausingServers(stage)
    _, proxy = stage.dispatcher("--backend", ["h2c://" + each for each in servers.addresses], "--repeatable")
    rivals = {each.name: grpc_target(servers.addresses, each.balancer, each.attempts, each.delay_ms)
              for each in stage.options.hedgings or stage.amount(SWEEP, SWEEP[-1:])}
    targets = {HEDGEROW: {"addresses": [proxy], "service_config": {}}, **rivals}
    if not stage.options.quick:
        # The rivals are channels of one JVM, so warming one warms them all.
        for name in HEDGEROW, list(rivals)[-1]:
            servers.send(targets[name], WARM_UP_LOAD_PERCENT, WARM_UP_SECONDS, 0)
    by_load = {load: Rounds(stage, {name: functools.partial(servers.turn, target, load)
                                    for name, target in targets.items()}, 1)
               for load in stage.amount(LOAD_PERCENTS, LOAD_PERCENTS[:1])}

    best_single = min(rivals, key=lambda name: statistics.geometric_mean(
        statistics.median(rounds.of(name, P999)) for rounds in by_load.values()))
    yield f"the best single setting, by the geometric mean of p99.9 over the loads: {best_single}"
    for load, rounds in by_load.items():
        yield f"at {load}% load"
        yield from rounds.table()
        yield "against the best single setting: " + rounds.ratio(P999, HEDGEROW, best_single, Bar("at most", 1))
        yield "against the best for this load: " + rounds.ratio(P999, HEDGEROW, rounds.lowest(P999, rivals))


ROWS = {
    "grpc-pauses": Row("p99.9 on three gRPC servers with injected freezes, against grpc-java's hedging",
                       ("bench",), grpc_tail),
}
