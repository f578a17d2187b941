"""The CPU that the proxy uses with its default settings: for a request, a handshake, a gRPC call, and for nothing."""
import functools
import re
import time

from .clients import TlsHandshakes, h2load_grpc, wrk
from .rounds import HEDGEROW, Bar, CpuMeter, Rounds, Row
from .stage import Failure, free_addresses

CPU = "CPU µs/job"
BACKENDS = 2
IN_FLIGHT = 64
GRPC_CONNECTIONS = 4
FEW_BACKENDS, MANY_BACKENDS = 20, 1000

EC_KEY = ("ec", "-pkeyopt", "ec_paramgen_curve:P-256")
RSA_KEY = ("rsa:2048",)
# Hedgerow takes X25519. HAProxy 2.6 on OpenSSL 3.0 would ask for P-384, which costs several times as much.
HAPROXY_TLS = "ssl crt {} curves X25519 alpn h2,http/1.1"


def contest(stage, proxies, send, bar, warm_up_seconds=30):
    """Holds Hedgerow against the cheapest of the other proxies. `send` takes an address and seconds, and returns the jobs done."""
    seconds = stage.amount(stage.options.seconds or 4, 1)

    def turn(process, address, seed):
        cpu = CpuMeter([process])
        jobs = send(address, seconds)
        return {CPU: cpu.micros_per(jobs), "jobs/s": jobs / seconds}

    if not stage.options.quick:
        # Code that meets new connections for the first time is compiled again, so the warm-up has several turns.
        for address in 3 * [address for name, (_, address) in proxies.items() if name.startswith(HEDGEROW)]:
            send(address, max(1, (stage.options.warm_up or warm_up_seconds) // 3))
    rounds = Rounds(stage, {name: functools.partial(turn, *proxy) for name, proxy in proxies.items()}, 5)
    yield from rounds.table()
    yield rounds.ratio(CPU, HEDGEROW, rounds.lowest(CPU, proxies.keys() - {HEDGEROW}), bar)


def origins(stage, count):
    """One nginx stands for all the backends, so that they take as little of the machine as they can."""
    others = free_addresses(count - 1)
    _, first = stage.nginx("nginx-origin.conf", more_listeners="".join(f"listen {each} backlog=4096;" for each in others))
    return [first, *others]


def http_proxies(stage, key=None):
    """Starts Hedgerow and HAProxy before the same backends. With a kind of key they end TLS, and the backends stay plain."""
    backends = origins(stage, BACKENDS)
    flags, bind_options = [], ""
    if key:
        pem = certificate(stage, key)
        flags, bind_options = ["--tls-cert", pem, "--tls-key", pem], HAPROXY_TLS.format(pem)
    proxies = {HEDGEROW: stage.dispatcher("--backend", ["http://" + each for each in backends], *flags),
               "HAProxy": stage.haproxy(backends, "", bind_options=bind_options)}
    if key:
        require_same_tls(stage, proxies)
    return proxies


def require_same_tls(stage, proxies):
    """Fails the row unless all proxies agree on the same cipher and key exchange with a client, since those decide the cost."""
    chosen = {}
    for name, (_, address) in proxies.items():
        client = stage.start("openssl", "s_client", "-connect", address)
        client.popen.stdin.close()
        output = client.finish().output
        chosen[name] = tuple(re.findall(r"(?:Temp Key:|Negotiated TLS1.3 group:|New, .* Cipher is) (.+)", output))
    if len(set(chosen.values())) > 1 or len(chosen[HEDGEROW]) < 2:
        raise Failure(f"the proxies do not use the same TLS: {chosen}")


def certificate(stage, key):
    """Returns a file with a new key and its self-signed certificate."""
    made = stage.run("openssl", "req", "-x509", "-newkey", *key, "-nodes", "-subj", "/CN=localhost", "-keyout", "-")
    return stage.write("identity.pem", made.output)


def http_cpu(stage):
    yield from contest(stage, http_proxies(stage), lambda address, seconds: wrk(stage, address, IN_FLIGHT, seconds),
                       Bar("at most", 1.1, 0.9))


def https_cpu(stage):
    yield from contest(stage, http_proxies(stage, EC_KEY),
                       lambda address, seconds: wrk(stage, address, IN_FLIGHT, seconds, scheme="https"), Bar("at most", 1.2, 1))


def uring_cpu(stage):
    backends = ["http://" + each for each in origins(stage, BACKENDS)]
    proxies = {HEDGEROW: stage.dispatcher("--backend", backends, HEDGEROW_IO="io_uring"),
               HEDGEROW + " with epoll": stage.dispatcher("--backend", backends, HEDGEROW_IO="epoll")}
    if "HEDGEROW_IO" in proxies[HEDGEROW][0].log.read_text():
        yield "not measured, because io_uring is not available here"
        return
    yield from contest(stage, proxies, lambda address, seconds: wrk(stage, address, IN_FLIGHT, seconds), None)


def handshake_cpu(key, resumes, stage):
    # Handshakes come so much more slowly than requests that the compiler needs longer to see enough of them.
    yield from contest(stage, http_proxies(stage, key), TlsHandshakes(resumes).send, Bar("at most", 1.2, 1), warm_up_seconds=60)


def grpc_cpu(stage):
    servers = [stage.start("bench", "grpc-instant") for _ in range(BACKENDS)]
    backends = [server.address() for server in servers]
    proxies = {
        # Without --repeatable no call could be hedged, and auto would have nothing to do.
        HEDGEROW: stage.dispatcher("--backend", ["h2c://" + each for each in backends], "--repeatable"),
        "HAProxy": stage.haproxy(backends, "proto h2", bind_options="proto h2"),
        "nginx": stage.nginx("nginx-grpc.conf", servers=" ".join(f"server {each};" for each in backends))}
    yield from contest(stage, proxies, functools.partial(h2load_grpc, stage, GRPC_CONNECTIONS, IN_FLIGHT // GRPC_CONNECTIONS),
                       Bar("at most", 1.3, 1))


def threads_cpu(stage):
    """With too few cores for wrk, nginx and both loops, this shows what a second loop costs and not what it gains."""
    backends = ["http://" + each for each in origins(stage, BACKENDS)]
    dispatchers = {f"--threads {count}": stage.dispatcher("--backend", backends, "--threads", count) for count in (2, 1)}
    seconds = stage.amount(stage.options.seconds or 4, 1)

    def turn(process, address, seed):
        cpu = CpuMeter([process])
        jobs = wrk(stage, address, IN_FLIGHT, seconds)
        return {"jobs/CPU-second": 1e6 / cpu.micros_per(jobs), "jobs/s": jobs / seconds}

    for _, address in dispatchers.values():
        for _ in range(stage.amount(3, 0)):
            wrk(stage, address, IN_FLIGHT, max(1, (stage.options.warm_up or 30) // 3))
    rounds = Rounds(stage, {name: functools.partial(turn, *each) for name, each in dispatchers.items()}, 5)
    yield from rounds.table()
    yield rounds.ratio("jobs/CPU-second", *dispatchers, Bar("at least", 0.9, 1))


def idle_cpu(stage):
    """Both dispatchers have served some requests, and then get none. By default their idle connections, which last 60 s, have closed."""
    backends = ["http://" + each for each in origins(stage, MANY_BACKENDS)]
    dispatchers = {f"{count:,} backends": stage.dispatcher("--backend", backends[:count]) for count in (MANY_BACKENDS, FEW_BACKENDS)}
    for _, address in dispatchers.values():
        wrk(stage, address, IN_FLIGHT, 1)
    time.sleep(stage.amount(stage.options.warm_up or 65, 0))
    seconds = stage.amount(stage.options.seconds or 10, 1)

    def turn(process, seed):
        cpu = CpuMeter([process])
        time.sleep(seconds)
        return {"CPU µs/s": cpu.micros_per(seconds)}

    rounds = Rounds(stage, {name: functools.partial(turn, process) for name, (process, _) in dispatchers.items()}, 5)
    yield from rounds.table()
    yield rounds.ratio("CPU µs/s", *dispatchers, Bar("at most", 2, 1.2))


TLS_PEERS = ("haproxy", "nginx", "openssl")
ROWS = {
    "http-cpu": Row("CPU per proxied HTTP/1.1 request, against HAProxy", ("haproxy", "nginx", "wrk"), http_cpu),
    "https-cpu": Row("The same over TLS, on connections that are kept alive", (*TLS_PEERS, "wrk"), https_cpu),
    "uring-cpu": Row("CPU per HTTP/1.1 request with io_uring, against epoll", ("nginx", "wrk"), uring_cpu),
    "tls-full": Row("CPU per connection with a full TLS handshake and one request, against HAProxy", TLS_PEERS,
                    functools.partial(handshake_cpu, EC_KEY, False)),
    "tls-full-rsa": Row("The same with an RSA key in place of P-256", TLS_PEERS, functools.partial(handshake_cpu, RSA_KEY, False)),
    "tls-resumed": Row("The same with a resumed session", TLS_PEERS, functools.partial(handshake_cpu, EC_KEY, True)),
    "grpc-cpu": Row("CPU per unary gRPC call, against the better of HAProxy and nginx", ("bench", "h2load", "haproxy", "nginx"),
                    grpc_cpu),
    "threads-cpu": Row("Requests a CPU-second with --threads 2, against one thread", ("nginx", "wrk"), threads_cpu),
    "idle-cpu": Row("CPU of an idle dispatcher with 1,000 backends, against one with 20", ("nginx", "wrk"), idle_cpu),
}
