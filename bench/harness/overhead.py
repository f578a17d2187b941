"""What a job costs when there is no work in it."""
import functools
import itertools
import json
import time

from .clients import LoadDriver, grpc_target, hedgerow_target, measured
from .rounds import HEDGEROW, Bar, CpuMeter, Rounds, Row, spread
from .stage import PEERS, SMALL_YOUNG_GENERATION, Failure

CPU = "CPU µs/job"
IN_FLIGHT = 256
LOADGEN_RATE = 5000


def tcp_cpu(stage):
    workers, addresses = stage.workers(2, "const(0ms)", "--slots", 4 * IN_FLIGHT)
    dispatcher, frontend = stage.dispatcher("--worker", addresses, "--set", "policy={type: fork, copies: 2}")
    servers = [stage.start("bench", "grpc-instant") for _ in range(2)]
    grpc = grpc_target([server.address() for server in servers], "round_robin", attempts=2, delay_ms=0)

    def side(target, processes, jobs):
        driver = LoadDriver(stage)

        def send(seed):
            cpu = CpuMeter([driver.process, *processes])
            result = driver.send(target, "CLOSED", jobs, clients=IN_FLIGHT, seed=seed)
            micros = cpu.micros_per(jobs)
            return {CPU: micros, "jobs/CPU-second": 1e6 / micros, "jobs/s": jobs / result["seconds"]}
        return send

    rounds = Rounds(stage, {HEDGEROW: side(hedgerow_target(frontend), [dispatcher, *workers], stage.amount(500_000, 500)),
                            "gRPC": side(grpc, servers, stage.amount(80_000, 500))}, 5, warmups=3)
    yield from rounds.table()
    yield rounds.ratio("jobs/CPU-second", HEDGEROW, "gRPC", Bar("at least", 5, 20))


def tcp_idle(stage):
    echo = stage.start("bench", "echo")
    direct = echo.address()
    relay = stage.start("bench", "relay", direct)
    workers, addresses = stage.workers(1, "const(0ms)")
    dispatcher, frontend = stage.dispatcher("--worker", addresses)
    paths = {HEDGEROW: (frontend, [dispatcher, *workers]), "relay": (relay.address(), [relay, echo]),
             "direct": (direct, [echo])}
    driver = LoadDriver(stage)
    jobs = stage.amount(1000, 10)

    def send(address, processes, seed):
        cpu = CpuMeter(processes)
        result = driver.send(hedgerow_target(address), "ONE_BY_ONE", jobs, rate=1000, seed=seed)
        return {"p50 µs": 1000 * result["p50_ms"], "jobs/s": jobs / result["seconds"], CPU: cpu.micros_per(jobs)}

    for address, _ in paths.values():
        driver.send(hedgerow_target(address), "CLOSED", stage.amount(80_000, 10), clients=1)
    rounds = Rounds(stage, {name: functools.partial(send, *path) for name, path in paths.items()}, 21, warmups=2)
    yield from rounds.table()
    medians = zip(*(rounds.of(name, "p50 µs") for name in paths))
    added = [(ours - none) / (relayed - none) for ours, relayed, none in medians if relayed != none]
    yield spread("p50 added to the direct path, Hedgerow / relay", added, Bar("at most", 1.2, 1.05))


def library_cpu(stage):
    """Each turn is one run of JMH in a fresh JVM. Finagle learns its delay after 3 s, so no turn can be shorter."""
    warmups, iterations = stage.amount((5, 3), (4, 1))

    def call(benchmark, jvm_options, threads, seed):
        report = stage.write("jmh.json", "")
        stage.run("bench-jvm", "org.openjdk.jmh.Main", f"CallCostBenchmark.{benchmark}$", "-jvmArgs", jvm_options,
                  "-t", threads, "-f", 1, "-wi", warmups, "-w", "1s", "-i", iterations, "-r", "1s", "-foe", "true",
                  "-prof", "gc", "-prof", "dev.hedgerow.bench.calls.ProcessCpuProfiler", "-rf", "json", "-rff", report)
        [result] = json.loads(report.read_text())
        secondary = {name: metric["score"] for name, metric in result["secondaryMetrics"].items()}
        return {"CPU ns/call": secondary["cpu"], "bytes/call": secondary["gc.alloc.rate.norm"],
                "calls/s": result["primaryMetric"]["score"]}

    collectors = {"G1": "-XX:+UseG1GC", "Serial": " ".join(["-XX:+UseSerialGC", *SMALL_YOUNG_GENERATION])}
    for collector, threads in stage.amount(itertools.product(collectors, (1, 2)), [("G1", 2)]):
        rounds = Rounds(stage, {name: functools.partial(call, name.lower(), collectors[collector], threads)
                                for name in (HEDGEROW, "Finagle")}, 3)
        yield f"{collector} collector, {threads} thread" + "s" * (threads > 1)
        yield from rounds.table()
        for key in "CPU ns/call", "bytes/call":
            yield rounds.ratio(key, HEDGEROW, "Finagle", Bar("at most", 1, 0.33))


def loadgen(stage):
    _, origin = stage.nginx("nginx-origin.conf", more_listeners="")
    rate, seconds = stage.amount((LOADGEN_RATE, 16), (100, 2))

    def watch(process, count_requests):
        """The steady figure leaves out the start, and with it most of the JVM's compiling."""
        time.sleep(0.6 * seconds)
        cpu = CpuMeter([process])
        time.sleep(0.3 * seconds)
        steady = cpu.micros_per(0.3 * seconds * rate)
        requests = count_requests(process.finish())
        return {"CPU µs/job, whole command": process.total_cpu_seconds * 1e6 / requests,
                "CPU µs/job, steady": steady, "jobs/s": requests / seconds}

    def hedgerow(flags, seed):
        process = stage.start("hedgerow", "loadgen", f"http://{origin}/", "--rate", rate, "--arrivals", "constant",
                              "--duration", f"{seconds}s", "--json", *flags)
        return watch(process, lambda ended: measured(ended)["jobs"]["completed"])

    def k6(seed):
        process = stage.start("k6", "run", "--quiet", "--no-usage-report", "--address", "127.0.0.1:0",
                              PEERS / "k6.js", URL=f"http://{origin}/", RATE=str(rate), DURATION=f"{seconds}s")
        return watch(process, k6_requests)

    ours = {HEDGEROW: functools.partial(hedgerow, []),
            HEDGEROW + " --tick 1ms": functools.partial(hedgerow, ["--tick", "1ms"])}
    rounds = Rounds(stage, {**ours, "k6": k6}, 3)
    yield from rounds.table()
    for name in ours:
        for key in "CPU µs/job, steady", "CPU µs/job, whole command":
            yield rounds.ratio(key, name, "k6", Bar("at most", 0.25, 0.1))


def k6_requests(process):
    summary = json.loads(process.output)
    if summary["failed"]:
        raise Failure(f"{summary['failed']} of k6's requests failed")
    return summary["requests"]


ROWS = {
    "tcp-cpu": Row("Jobs per CPU-second over TCP with two copies, against gRPC", ("bench",), tcp_cpu),
    "tcp-idle": Row("Latency that the idle TCP path adds, against a bare Netty relay", ("bench",), tcp_idle),
    "library-cpu": Row("CPU and allocation per call through the library, against Finagle", ("bench",), library_cpu),
    "loadgen": Row("The load generator's CPU per HTTP request, against k6", ("k6", "nginx"), loadgen),
}
