"""Figures that have a limit, and no peer."""
import re

from .clients import LoadDriver, get, hedgerow_target
from .rounds import HEDGEROW, Bar, Rounds, Row, spread
from .stage import Failure, wait_until
from .tools import ROOT

HEAP_MB = 256


def crowd(stage):
    clients, jobs = stage.amount((10_000, 100_000), (10, 100))
    _, addresses = stage.workers(1, "const(1h)")
    gc_log = stage.folder / "gc.log"
    # One more job is admitted than is to wait, since the worker takes one.
    dispatcher, frontend = stage.dispatcher(
        "--worker", addresses, "--admin", 0, "--set", f"queue_limit={jobs + 1}",
        JAVA_TOOL_OPTIONS=f"-Xmx{HEAP_MB}m -XX:+ExitOnOutOfMemoryError -Xlog:gc:{gc_log}")
    admin = dispatcher.address()
    LoadDriver(stage).send(hedgerow_target(frontend), "MANY_CONNECTIONS", jobs + 1, clients=clients)

    def waiting():
        return float(re.search(r"^hedgerow_jobs_waiting (.*)", get(admin, "/metrics"), re.MULTILINE)[1])

    wait_until(lambda: waiting() == jobs, lambda: Failure(f"{waiting():.0f} jobs wait, not {jobs}"))
    stage.run("jcmd", dispatcher.pid, "GC.run")
    live_mb = int(re.findall(r"Pause Full.*->(\d+)M", gc_log.read_text())[-1])
    yield f"{clients:,} connections, {waiting():,.0f} jobs waiting, {dispatcher.peak_resident_mb():.0f} MB resident"
    yield spread("MB of heap in use after a full collection", [live_mb], Bar("at most", HEAP_MB))


def worker_memory(stage):
    workers, addresses = stage.workers(1, "const(0ms)", "--slots", 64, "--admin", 0)
    admin = workers[0].address()
    _, frontend = stage.dispatcher("--worker", addresses)
    yield spread("MB resident at the start", [workers[0].peak_resident_mb()])
    jobs = stage.amount(1_000_000, 100)
    LoadDriver(stage).send(hedgerow_target(frontend), "CLOSED", jobs, clients=64)
    get(admin, "/metrics")
    yield spread(f"most MB resident in {jobs:,} jobs", [workers[0].peak_resident_mb()], Bar("at most", 120))


def startup(stage):
    def simulate(seed):
        process = stage.run("hedgerow", "simulate", ROOT / "examples" / "first-run.yaml")
        return {"seconds": process.wall_seconds, "CPU seconds": process.total_cpu_seconds}

    rounds = Rounds(stage, {HEDGEROW: simulate}, 7, warmups=1)
    yield from rounds.table()
    yield spread("seconds", rounds.of(HEDGEROW, "seconds"), Bar("at most", 1.5))


ROWS = {
    "crowd": Row(f"A dispatcher in a {HEAP_MB} MB heap, with 10,000 clients and 100,000 jobs waiting", ("bench",), crowd),
    "worker-memory": Row("A busy worker's resident memory", ("bench",), worker_memory),
    "startup": Row("The time that `simulate examples/first-run.yaml` takes", (), startup),
}
