"""Load for a row. A job that is not answered fails the row, since dropping work is the easiest way to look fast."""
import concurrent.futures
import http.client
import json
import re
import socket
import ssl
import struct
import time

from .stage import SMALL_YOUNG_GENERATION, Failure

GRPC_METHOD = "/bench.Worker/Serve"
GRPC_MESSAGE_BYTES = 64


class LoadDriver:
    """A process of dev.hedgerow.bench.LoadDriver."""

    def __init__(self, stage, jvm_options=SMALL_YOUNG_GENERATION):
        self.process = stage.start_bench(jvm_options, "driver")

    def send(self, target, pacing, jobs, **settings):
        result = self.process.ask({"target": target, "pacing": pacing, "jobs": jobs, "size": 1, **settings})
        if pacing != "MANY_CONNECTIONS" and result["answered"] != jobs:
            raise self.process.failure(f"got {result['answered']} answers to {jobs} jobs")
        return result


def hedgerow_target(address):
    return {"addresses": [address]}


def grpc_target(addresses, balancer, attempts, delay_ms):
    # gRPC takes every number in a service config as a double.
    hedging = {"maxAttempts": float(attempts), "hedgingDelay": f"{delay_ms / 1000:.6f}s"}
    balancers = {"round_robin": {"round_robin": {}},
                 "least_request": {"least_request_experimental": {"choiceCount": 10.0}}}
    return {"addresses": addresses, "service_config": {
        "loadBalancingConfig": [balancers[balancer]], "methodConfig": [{"name": [{}], "hedgingPolicy": hedging}]}}


def measured(loadgen):
    """What a finished `hedgerow loadgen --json` found."""
    result = json.loads(loadgen.output)["points"][0]["measured"]
    if result["jobs"]["completed"] != result["jobs"]["offered"]:
        raise Failure(f"not every job was answered: {result['jobs']}")
    return result


def wrk(stage, address, connections, seconds, path="/", scheme="http"):
    """Returns the requests answered."""
    output = stage.run("wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s",
                       f"{scheme}://{address}{path}").output
    if "Non-2xx" in output or "Socket errors" in output:
        raise Failure("not every request was answered:\n" + output)
    return int(re.search(r"(\d+) requests in", output)[1])


def h2load_grpc(stage, connections, streams, address, seconds):
    """Makes unary calls to bench's gRPC servers, which echo the message, and returns the calls answered."""
    message = struct.pack(">BI", 0, GRPC_MESSAGE_BYTES) + bytes(GRPC_MESSAGE_BYTES)
    body = stage.folder / "message.grpc"
    body.write_bytes(message)
    output = stage.run("h2load", "-c", connections, "-m", streams, "-D", seconds, "-d", body, "-H", "content-type: application/grpc",
                       "-H", "te: trailers", f"http://{address}{GRPC_METHOD}").output
    answered, failed = map(int, re.search(r"(\d+) succeeded, (\d+) failed", output).groups())
    # h2load does not read grpc-status, but a call that fails comes back without its message.
    echoed = int(re.search(r"\((\d+)\) data", output)[1]) // len(message)
    if failed or not answered or echoed < answered:
        raise Failure("not every call was answered:\n" + output)
    return answered


class TlsHandshakes:
    """Clients that connect with TLS 1.3, make one request, and leave. All their handshakes are full, or all but the first resumed."""
    CLIENTS = 8
    REQUEST = b"GET / HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"

    def __init__(self, resumes):
        self.resumes = resumes
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self.context.minimum_version = ssl.TLSVersion.TLSv1_3
        self.context.check_hostname = False
        self.context.verify_mode = ssl.CERT_NONE

    def send(self, address, seconds):
        """Returns the connections served."""
        host, port = address.split(":")
        deadline = time.monotonic() + seconds
        try:
            with concurrent.futures.ThreadPoolExecutor(self.CLIENTS) as clients:
                return sum(clients.map(lambda _: self.connect_until((host, int(port)), deadline), range(self.CLIENTS)))
        except OSError as error:
            raise Failure(f"a TLS connection to {address} failed: {error}") from error

    def connect_until(self, address, deadline):
        served, session = 0, None
        while time.monotonic() < deadline:
            plain = socket.create_connection(address, timeout=30)
            plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self.context.wrap_socket(plain, server_hostname="localhost", session=session) as tls:
                tls.sendall(self.REQUEST)
                response = b"".join(iter(lambda: tls.recv(4096), b""))
                if not response.startswith(b"HTTP/1.1 200"):
                    raise Failure(f"a request over TLS got {response[:80]}")
                if session and not tls.session_reused:
                    raise Failure("a session was not resumed")
                session = tls.session if self.resumes else None
            served += 1
        return served


def get(address, path):
    return exchange(address, "GET", path, None)


def post(address, path, body):
    return exchange(address, "POST", path, body)


def exchange(address, method, path, body):
    connection = http.client.HTTPConnection(address, timeout=30)
    try:
        connection.request(method, path, body)
        return connection.getresponse().read().decode()
    except OSError as error:
        raise Failure(f"cannot {method} {path} at {address}: {error}") from error
    finally:
        connection.close()
