"""The processes and files of one row, all of which are gone when it ends."""
import contextlib
import ctypes
import json
import os
import pathlib
import re
import signal
import socket
import string
import subprocess
import threading
import time

PEERS = pathlib.Path(__file__).resolve().parent.parent / "peers"
LOOPBACK = "127.0.0.1"
PATIENCE_SECONDS = 300
BENCH_MAIN = "dev.hedgerow.bench.BenchPrograms"
# As Hedgerow's live commands have.
SMALL_YOUNG_GENERATION = ("-Xmn16m",)


class Failure(Exception):
    """Something that makes a row's figures worthless."""


class Process:
    def __init__(self, command, log, environment):
        self.command = [str(word) for word in command]
        self.log = log
        self.started = time.monotonic()
        with log.open("w") as errors:
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, text=True,
                cwd=log.parent, env={**os.environ, **environment}, start_new_session=True)
        self.pid = self.popen.pid

    def address(self):
        """The next one that it says it is listening on."""
        return self.hear(r"listening on (\S+)")[1]

    def hear(self, pattern):
        with self.deadline():
            for line in self.popen.stdout:
                if match := re.search(pattern, line):
                    return match
        raise self.failure("ended")

    def ask(self, question):
        print(json.dumps(question), file=self.popen.stdin, flush=True)
        return json.loads(self.hear(r"^\{.*")[0])

    def finish(self):
        """Waits for its end, and notes its output and the time that it took."""
        with self.deadline():
            self.output = self.popen.stdout.read()
            _, status, usage = os.wait4(self.pid, 0)
        self.popen.returncode = os.waitstatus_to_exitcode(status)
        if self.popen.returncode:
            raise self.failure(f"exited with {self.popen.returncode}")
        self.wall_seconds = time.monotonic() - self.started
        self.total_cpu_seconds = usage.ru_utime + usage.ru_stime
        return self

    def cpu_seconds(self):
        """So far, in user space and the kernel, over all its threads: the compilers and the collector count too."""
        clock = ctypes.c_int()
        if self.popen.poll() is not None or ctypes.CDLL(None).clock_getcpuclockid(self.pid, ctypes.byref(clock)):
            raise self.failure("ended")
        return time.clock_gettime(clock.value)

    def peak_resident_mb(self):
        status = pathlib.Path(f"/proc/{self.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6

    def kill(self):
        if self.popen.returncode is None:
            os.killpg(self.pid, signal.SIGKILL)

    def deadline(self):
        return Watchdog(PATIENCE_SECONDS, self.kill)

    def failure(self, what):
        name = " ".join(word for word in self.command if len(word) < 80)
        return Failure(f"'{name}' {what}\n{self.log.read_text()[-2000:]}")


class Watchdog(threading.Timer):
    def __enter__(self):
        self.start()

    def __exit__(self, *error):
        self.cancel()


class Stage:
    def __init__(self, programs, folder, options):
        self.programs = programs
        self.folder = folder
        self.options = options
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()
            process.popen.wait()

    def amount(self, full, quick):
        return quick if self.options.quick else full

    def start(self, program, *arguments, **environment):
        log = self.folder / f"{len(self.processes)}.log"
        self.processes.append(Process([*self.programs[program], *arguments], log, environment))
        return self.processes[-1]

    def start_bench(self, jvm_options, *arguments):
        """Starts one of bench's Java programs with a heap of its own choice."""
        return self.start("bench-jvm", *jvm_options, BENCH_MAIN, *arguments)

    def run(self, program, *arguments):
        return self.start(program, *arguments).finish()

    def write(self, suffix, text):
        path = self.folder / f"{len(list(self.folder.iterdir()))}-{suffix}"
        path.write_text(text)
        return path

    def serve(self, program, flags, template, **values):
        """Starts a peer on a free port, with one of the configurations in peers/. Returns it and its address."""
        [address] = free_addresses(1)
        text = string.Template((PEERS / template).read_text()).substitute(values, address=address)
        process = self.start(program, *flags, self.write(template, text))
        wait_until(lambda: accepts(address), lambda: process.failure("did not listen"))
        return process, address

    def haproxy(self, backends, server_options, access_log=False, bind_options=""):
        """An access log goes to the process's `log`."""
        logging = "log stderr format raw local0\n    option httplog" if access_log else ""
        servers = "\n    ".join(f"server s{index} {each} {server_options}" for index, each in enumerate(backends))
        return self.serve("haproxy", ["-db", "-f"], "haproxy.cfg", servers=servers, logging=logging, bind_options=bind_options)

    def nginx(self, template, **values):
        return self.serve("nginx", ["-p", self.folder, "-e", "stderr", "-c"], template, **values)

    def dispatcher(self, flag, targets, *arguments, program="hedgerow", **environment):
        """Returns it and its frontend's address. The flag is --worker or --backend."""
        frontend = "--listen" if flag == "--worker" else "--http"
        listed = [word for target in targets for word in (flag, target)]
        process = self.start(program, "dispatcher", frontend, 0, *listed, *arguments, **environment)
        return process, process.address()

    def workers(self, count, service, *arguments, **environment):
        """Returns them and their addresses."""
        processes = [self.start("hedgerow", "worker", "--listen", 0, "--service", service, *arguments, **environment)
                     for _ in range(count)]
        return processes, [process.address() for process in processes]


def free_addresses(count):
    with contextlib.ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [f"{LOOPBACK}:{probe.getsockname()[1]}" for probe in probes]


def accepts(address):
    host, port = address.split(":")
    with socket.socket() as probe:
        return probe.connect_ex((host, int(port))) == 0


def wait_until(condition, failure, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise failure()
        time.sleep(0.05)
