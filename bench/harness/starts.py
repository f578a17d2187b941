"""How a dispatcher serves its first requests."""
import time

from .clients import LoadDriver, get, wrk
from .proxy_cost import origins
from .rounds import Bar, Rounds, Row, spread
from .stage import wait_until

RATE = 300
SECONDS = 2
# After this pause the compilers have finished what the heavy load gave them.
SETTLE_SECONDS = 2


def first_requests(stage):
    """Each turn starts a dispatcher, and sends it the same arrivals twice: at once, and after a heavy load."""
    backends = origins(stage, 2)
    driver = LoadDriver(stage)

    def send(address, path, seed, jobs=RATE * SECONDS, rate=RATE):
        # Each path is a new target to the driver, so both halves of a turn pay for new connections.
        target = {"addresses": [address], "http": {"path": path, "ids": 1}}
        return driver.send(target, "OPEN", stage.amount(jobs, 20), rate=rate, seed=seed)

    def turn(*flags):
        def measure(seed):
            process, address = stage.dispatcher("--backend", ["http://" + each for each in backends], "--admin", 0, *flags)
            admin = process.address()
            wait_until(lambda: get(admin, "/readyz") == "ready\n", lambda: process.failure("did not turn ready"))
            ready_seconds = time.monotonic() - process.started
            first = send(address, "/first", seed)
            wrk(stage, address, 8, stage.amount(stage.options.warm_up or 15, 1))
            send(address, "/between", seed)
            time.sleep(stage.amount(SETTLE_SECONDS, 0))
            warm = send(address, "/warm", seed)
            process.kill()
            return {"ready s": ready_seconds, "first p50 ms": first["p50_ms"], "first p99 ms": first["p99_ms"],
                    "warm p50 ms": warm["p50_ms"], "warm p99 ms": warm["p99_ms"]}
        return measure

    # The driver is warmed on a backend, so that what is cold in a turn is the dispatcher alone.
    for number in range(stage.amount(40, 1)):
        send(backends[0], f"/driver{number}", number, jobs=1500, rate=6000)
    send(backends[0], "/driver", 0)
    bars = {"default": Bar("at most", 3, 1.2), "--no-warmup": None}
    rounds = Rounds(stage, {"default": turn(), "--no-warmup": turn("--no-warmup")}, 7)
    yield from rounds.table()
    for name, bar in bars.items():
        ratios = [first / warm for first, warm in zip(rounds.of(name, "first p99 ms"), rounds.of(name, "warm p99 ms"))]
        yield spread(f"p99, first / warm, {name}", ratios, bar)


ROWS = {"start": Row("p99 in the first 2 s after /readyz, against the same dispatcher warm", ("bench", "nginx", "wrk"),
                     first_requests)}
