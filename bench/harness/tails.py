"""Tail latency on eight one-slot servers, of which each stalls on one job in twenty."""
import functools
import json

from .clients import LoadDriver, get, grpc_target, hedgerow_target, measured, wrk
from .rounds import HEDGEROW, Bar, CpuMeter, Rounds, Row, spread

SERVERS = 8
SERVICE = "mix(95% 4ms + exp(2ms), 5% 4ms + exp(100ms))"
ROUND_SECONDS = 7

# As under `hedgerow run`: eight optimising compilers would take a small machine's cores for minutes.
QUICK_WORKER = "-XX:+UseSerialGC -Xmn16m -XX:TieredStopAtLevel=1"

HEDGE_DELAYS_MS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50]
HEDGE_ATTEMPTS = [2, 3, 4]
# gRPC's balancers, and the placement that models each.
BALANCERS = {"round_robin": "round-robin", "least_request": "shortest-queue"}
# The usual way to hedge, which is measured even where more attempts do better.
ONE_HEDGE = ("round_robin", 2)


def http_tail(rate, bar, stage):
    servers = stage.start("bench", "http-backends", SERVERS)
    backends = [servers.address() for _ in range(SERVERS)]
    proxies = {
        HEDGEROW: stage.dispatcher("--backend", ["http://" + each for each in backends], "--slots", 1,
                                   "--set", "http.routes=[{path: /warm}]"),
        "HAProxy": stage.haproxy(backends, "maxconn 1"),
        "nginx": stage.nginx("nginx-proxy.conf", servers=" ".join(f"server {each};" for each in backends)),
    }
    jobs = stage.amount(rate * ROUND_SECONDS, 50)
    # Compiles the proxy's code and the backends' on answers that take no time. A route learns its own tail.
    wrk(stage, proxies[HEDGEROW][1], 8, stage.amount(6, 1), "/warm")

    def through(proxy, address, seed):
        paths = stage.write("requests", "".join(f"/{seed}/{job}\n" for job in range(jobs)))
        served = int(get(backends[0], "/served"))
        cpu = CpuMeter([proxy])
        result = measured(stage.start(
            "hedgerow", "loadgen", f"http://{address}/", "--requests", paths, "--rate", rate, "--jobs", jobs,
            "--seed", seed, "--json").finish())
        return {"p50 ms": result["latency_ms"]["p50"], "p99 ms": result["latency_ms"]["p99"],
                "jobs/s": result["throughput_per_s"], "CPU µs/job": cpu.micros_per(jobs),
                "extra copies %": 100 * (int(get(backends[0], "/served")) - served - jobs) / jobs}

    if not stage.options.quick:
        through(*proxies[HEDGEROW], seed=0)  # for `auto` to learn from
    rounds = Rounds(stage, {name: functools.partial(through, *proxy) for name, proxy in proxies.items()}, 3)
    yield from rounds.table()
    yield rounds.ratio("p99 ms", rounds.lowest("p99 ms", ["HAProxy", "nginx"]), HEDGEROW, bar)
    yield spread("extra copies %", rounds.of(HEDGEROW, "extra copies %"), Bar("at most", 10))


def tcp_tail(rate, stage):
    hedges = shortlist(stage, rate)
    count = stage.amount(SERVERS, 2)
    workers, addresses = stage.workers(count, SERVICE, HEDGEROW_JAVA_OPTS=QUICK_WORKER)
    dispatcher, frontend = stage.dispatcher("--worker", addresses)
    servers = stage.start("bench", "grpc-one-slot", count)
    ports = [servers.address() for _ in range(count)]
    driver = LoadDriver(stage)
    sides = {HEDGEROW: (hedgerow_target(frontend), [dispatcher, *workers])}
    sides.update((name, (grpc_target(ports, *hedge), [servers])) for name, hedge in hedges.items())
    jobs = stage.amount(rate * ROUND_SECONDS, 20)

    def send(target, processes, seed):
        cpu = CpuMeter([driver.process, *processes])
        result = driver.send(target, "OPEN", jobs, rate=rate, seed=seed)
        return {"p50 ms": result["p50_ms"], "p99 ms": result["p99_ms"], "jobs/s": jobs / result["seconds"],
                "CPU µs/job": cpu.micros_per(jobs)}

    if not stage.options.quick:
        # Jobs of no size compile the code of both sides. Then `auto` learns the real ones.
        for target, _ in sides.values():
            driver.send(target, "CLOSED", 20_000, clients=SERVERS, size=0)
        driver.send(sides[HEDGEROW][0], "OPEN", max(jobs, 2000), rate=rate, seed=0)
    rounds = Rounds(stage, {name: functools.partial(send, *side) for name, side in sides.items()}, 3)
    yield from rounds.table()
    for balancer in BALANCERS:
        best = rounds.lowest("p99 ms", [name for name, hedge in hedges.items() if hedge[0] == balancer])
        yield rounds.ratio("p99 ms", best, HEDGEROW, Bar("at least", 1.3, 2))
    yield rounds.ratio("p99 ms", next(name for name, hedge in hedges.items() if hedge[:2] == ONE_HEDGE), HEDGEROW)


def shortlist(stage, rate):
    """For each balancer, the two hedging settings with the lowest simulated p99. The live rounds choose between them."""
    settings = [(balancer, attempts, delay) for balancer in BALANCERS
                for attempts in stage.amount(HEDGE_ATTEMPTS, [2]) for delay in stage.amount(HEDGE_DELAYS_MS, [8])]
    policies = [{"type": "fork", "placement": BALANCERS[balancer], "copies": attempts,
                 "delays": [f"{delay * earlier}ms" for earlier in range(1, attempts)]}
                for balancer, attempts, delay in settings]
    scenario = {"workers": [{"count": SERVERS, "service": SERVICE}], "network": {"delay": "100us"},
                "load": {"rate": rate, "jobs": stage.amount(20_000, 100), "warmup": 1000}, "sweep": {"policy": policies}}
    result = stage.run("hedgerow", "simulate", stage.write("hedges.json", json.dumps(scenario)), "--json")
    p99s = [point["simulated"].get("latency_ms", {}).get("p99", float("inf"))
            for point in json.loads(result.output)["points"]]
    ranked = [setting for _, setting in sorted(zip(p99s, settings))]
    best = [setting for balancer in BALANCERS for setting in [each for each in ranked if each[0] == balancer][:2]]
    best.append(next(setting for setting in ranked if setting[:2] == ONE_HEDGE))
    return {"gRPC {}, {} attempts {} ms apart".format(*setting): setting for setting in best}


def http_row(rate, bar):
    return Row(f"p99 through the HTTP proxy at {rate} requests/s, against HAProxy and nginx",
               ("bench", "haproxy", "nginx", "wrk"), functools.partial(http_tail, rate, bar))


def tcp_row(load, rate):
    return Row(f"p99 with worker processes at {load}% load, against gRPC's hedging",
               ("bench",), functools.partial(tcp_tail, rate))


ROWS = {
    "http-tail": http_row(367, Bar("at least", 4, 8)),
    "http-busy": http_row(690, Bar("at least", 1 / 1.1, 1)),
    "tcp-tail-20": tcp_row(20, 147),
    "tcp-tail-50": tcp_row(50, 367),
    "tcp-tail-80": tcp_row(80, 587),
}
