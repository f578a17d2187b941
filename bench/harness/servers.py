"""Tail latency on real servers that stop now and then: Tomcat for its collections, and etcd because we freeze it."""
import collections
import contextlib
import dataclasses
import functools
import json
import math
import os
import re
import statistics
import time
from typing import Callable

from . import etcd
from .clients import LoadDriver, get
from .contestants import HAPROXY, Finagle, HAProxy, Hedgerow, Library, Norep
from .freezes import Freezes
from .rounds import HEDGEROW, Bar, Rounds, Row, digits, spread
from .stage import Failure

SERVERS = 3
TOMCAT_HEAP_MB = 80
# Five times what a Tomcat's cache holds, so four requests in five replace an item.
TOMCAT_ITEMS = 5000

# With each kind of timer, the share that had the lowest p99.9 in the sweep that docs/performance.md describes.
TOMCAT_FINAGLES = [Finagle(5, precise_timer=False), Finagle(1, precise_timer=True)]
ETCD_FINAGLES = [Finagle(20, precise_timer=False), Finagle(20, precise_timer=True)]

P99, P999, EXTRA = "p99 ms", "p99.9 ms", "extra requests %"
PLAN_PERCENTILES = {P99: "p99", P999: "p999"}

TURN_SECONDS = 25
WARM_UP_SECONDS = 15
WARM_UP_RATE_FACTOR = 3
# A contestant has been idle when its turn comes, and Finagle takes its delay anew only every 3 s.
LEAD_IN_SECONDS = 4
LEAD_IN_SEED_OFFSET = 1000
# Longer than any pause, so that a loser which waits in a paused server is counted with its own turn.
SETTLE_SECONDS = 0.4
# The driver collects before each batch, and this is room for a whole one. Its own pauses would count as latency.
DRIVER_YOUNG_GENERATION = ["-Xmn1g", "-XX:+AlwaysPreTouch"]
# With a common pool of one, as on two cores, Java 17's HttpClient starts a thread for each of the library's responses.
DRIVER_COMMON_POOL = f"-Djava.util.concurrent.ForkJoinPool.common.parallelism={max(2, len(os.sched_getaffinity(0)) - 1)}"


@dataclasses.dataclass(frozen=True)
class Fleet:
    """Servers that are running, and the load that they are to get."""
    addresses: list
    rate: int
    calls: dict  # the driver's HttpCalls
    served: Callable  # takes an address, and returns how many of those calls that server has had
    hedgerow_flags: tuple = ()
    disturbance: Callable = contextlib.nullcontext  # takes a seed, and is entered while load is sent


class Contest:
    """Warms each contestant, and then measures them in turns on one fleet."""

    def __init__(self, stage, fleet, others, rounds):
        self.stage = stage
        self.fleet = fleet
        self.seconds = stage.amount(stage.options.seconds or TURN_SECONDS, 2)
        self.contestants = list(dict.fromkeys(stage.options.contestants or [Hedgerow(), HAProxy(), *others]))
        self.driver = LoadDriver(stage, [DRIVER_COMMON_POOL, *stage.amount(DRIVER_YOUNG_GENERATION, [])])
        self.access_logs = collections.defaultdict(list)  # by the contestant's name, one for each round
        entries = {each.name: each.enter(stage, fleet) for each in self.contestants}
        if not stage.options.quick:
            for entry in entries.values():
                self.warm(entry)
        turns = {name: functools.partial(self.turn, name, entry) for name, entry in entries.items()}
        self.rounds = Rounds(stage, turns, rounds)

    def warm(self, entry):
        """The library's clients fall behind at the warm-up's rate, and remember it. So those that are measured are new."""
        self.send(entry, WARM_UP_SECONDS, 0, WARM_UP_RATE_FACTOR, client_set=1 if entry.library_clients else 0)
        if entry.library_clients:
            self.send(entry, WARM_UP_SECONDS, 0)

    def send(self, entry, seconds, seed, rate_factor=1, client_set=0):
        rate = rate_factor * self.fleet.rate
        target = {"addresses": entry.addresses, "http": {**self.fleet.calls, "backups": entry.backups},
                  "library_clients": entry.library_clients, "client_set": client_set}
        with self.fleet.disturbance(seed):
            result = self.driver.send(target, "OPEN", round(rate * seconds), rate=rate, seed=seed, collect_first=True)
        time.sleep(SETTLE_SECONDS)
        return result

    def served(self):
        return sum(map(self.fleet.served, self.fleet.addresses))

    def turn(self, name, entry, seed):
        self.send(entry, self.stage.amount(LEAD_IN_SECONDS, 0.1), LEAD_IN_SEED_OFFSET + seed)
        served_before = self.served()
        logged_bytes = entry.access_log and entry.access_log.stat().st_size
        result = self.send(entry, self.seconds, seed)
        served, answered = self.served() - served_before, result["answered"]
        if served < answered:
            raise Failure(f"the servers counted only {served} of {answered} requests")
        if entry.access_log:
            lines = entry.access_log.read_bytes()[logged_bytes:].decode()
            self.access_logs[name].append(self.stage.write(f"{name.lower().replace(' ', '-')}-round-{seed}.log", lines))
        return {"p50 ms": result["p50_ms"], P99: result["p99_ms"], P999: result["p999_ms"],
                EXTRA: 100 * (served - answered) / answered}

    def report(self, haproxy_bar=None, finagle_bar=None, extra_bar=None):
        """Holds Hedgerow against each other contestant, and against the best Finagle with each kind of timer."""
        yield from self.rounds.table()
        if HEDGEROW not in self.rounds.figures:
            return
        bars = {each.name: haproxy_bar if each.name == HAPROXY else None
                for each in self.contestants if each.name != HEDGEROW and not isinstance(each, Finagle)}
        for precise in False, True:
            names = [each.name for each in self.contestants if isinstance(each, Finagle) and each.precise_timer == precise]
            if names:
                bars[self.rounds.lowest(P999, names)] = finagle_bar
        for name, bar in bars.items():
            yield self.rounds.ratio(P99, name, HEDGEROW)
            yield self.rounds.ratio(P999, name, HEDGEROW, bar)
        yield spread(f"{EXTRA}, {HEDGEROW}", self.rounds.of(HEDGEROW, EXTRA), extra_bar)


def start_tomcats(stage):
    """Returns the fleet and its collectors' logs."""
    gc_logs = [stage.folder / f"tomcat-{index}-gc.log" for index in range(SERVERS)]
    tomcats = [stage.start_bench([f"-Xms{TOMCAT_HEAP_MB}m", f"-Xmx{TOMCAT_HEAP_MB}m", f"-Xlog:gc:{log}:timemillis"], "tomcat")
               for log in gc_logs]
    return Fleet([tomcat.address() for tomcat in tomcats], 400, {"path": "/items/{id}", "ids": TOMCAT_ITEMS},
                 lambda address: int(get(address, "/served"))), gc_logs


def tomcat_tail(stage):
    fleet, gc_logs = start_tomcats(stage)
    contest = Contest(stage, fleet, [Norep(), Library(), *TOMCAT_FINAGLES], rounds=5)
    yield from contest.report(Bar("at least", 10), Bar("at least", 2), Bar("at most", 2))
    yield full_collections(gc_logs)
    for name in contest.access_logs:
        yield from forecast(contest, name)


def full_collections(gc_logs):
    """The Tomcats' pauses since their start, which show that the set-up does what the row's title says."""
    pauses = [float(ms) for log in gc_logs for ms in re.findall(r"Pause Full.* ([\d.]+)ms", log.read_text())]
    if not pauses:
        raise Failure("no Tomcat made a full collection")
    return f"full collections, warm-up included: {len(pauses):,}, with a median pause of {digits(statistics.median(pauses))} ms"


def forecast(contest, name):
    """Holds what `plan` makes of each round's log of this contestant against what Hedgerow measured in that round."""
    stage = contest.stage
    flags = ["--workers", SERVERS, "--rate", contest.fleet.rate, "--slots", len(os.sched_getaffinity(0)),
             *stage.amount([], ["--jobs", 2000])]
    factors = {key: [] for key in PLAN_PERCENTILES}
    for index, log in enumerate(contest.access_logs[name]):
        plan = json.loads(stage.run("hedgerow", "plan", log, *flags, "--json").output)
        if plan["decision"] == "too_few_samples":
            yield f"plan on {name}'s log, round {index + 1}: the turn was too short for a forecast"
            continue
        # Hedgerow ran auto, so that is the forecast to judge, whatever plan advises.
        [auto] = [each for each in plan["candidates"] if each["label"] == "auto"]
        said = []
        for key, percentile in PLAN_PERCENTILES.items():
            expected = auto["simulated"]["latency_ms"][percentile]
            said.append(f"{key} {digits(expected)}")
            if HEDGEROW in contest.rounds.figures:
                measured = contest.rounds.of(HEDGEROW, key)[index]
                said[-1] += f" (measured {digits(measured)})"
                factors[key].append(max(expected / measured, measured / expected) if expected else math.inf)
        advice = f"'{plan['recommended']['label']}'" if plan["decision"] == "replicate" else plan["decision"]
        yield f"plan on {name}'s log, round {index + 1}: advises {advice}; for auto " + " and ".join(said)
    for key, values in factors.items():
        if values:
            yield spread(f"{key}, factor between plan on {name}'s log and {HEDGEROW}", values, Bar("at most", 1.5))


def etcd_tail(stage):
    members, addresses = etcd.start_cluster(stage, SERVERS)
    route = f"http.routes=[{{path: {etcd.RANGE_PATH}, methods: [POST], replicate: true}}]"
    fleet = Fleet(addresses, 150, {"path": etcd.RANGE_PATH, "ids": 1, "body": etcd.READ}, etcd.reads_served,
                  ("--set", route), functools.partial(Freezes, members))
    yield from Contest(stage, fleet, ETCD_FINAGLES, rounds=3).report()


ROWS = {
    "tomcat": Row("p99.9 on three Tomcats with real full collections, against HAProxy and Finagle",
                  ("bench", "haproxy"), tomcat_tail),
    "etcd": Row("p99.9 on three members of etcd with injected freezes, against HAProxy and Finagle",
                ("bench", "etcd", "haproxy"), etcd_tail),
}
