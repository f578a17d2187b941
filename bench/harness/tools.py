"""Finds the peers, installs those that are missing, and builds Hedgerow and bench's Java programs."""
import os
import pathlib
import platform
import re
import shutil
import subprocess
import sys

from .contestants import Hedgerow
from .stage import BENCH_MAIN, SMALL_YOUNG_GENERATION, Failure

BENCH = pathlib.Path(__file__).resolve().parent.parent
ROOT = BENCH.parent
# Each of conda-forge's packages is installed in a folder of its name here.
CONDA_FOLDER = BENCH / "target"
# Debian's Python packages are for Debian's Python, whichever runs this script.
SYSTEM_PYTHON = "/usr/bin/python3"

DEBIAN_PACKAGES = {"haproxy": "haproxy", "nginx": "nginx", "wrk": "wrk", "h2load": "nghttp2-client", "openssl": "openssl",
                   "simpy": "python3-simpy3"}
CONDA_PACKAGES = {"etcd", "k6"}
VERSION_ARGUMENTS = {"java": ["-version"], "haproxy": ["-v"], "nginx": ["-v"], "wrk": ["-v"], "k6": ["version"],
                     "etcd": ["--version"], "h2load": ["--version"], "openssl": ["version"],
                     "simpy": ["-c", "import simpy; print(simpy.__version__)"]}


def prepare(peers, options):
    """Returns each program's command line by name. The peer "bench" stands for the Java programs."""
    missing = sorted(peer for peer in peers - {"bench"} if not find(peer))
    install(missing)
    jdk = os.path.join(os.environ["JAVA_HOME"], "bin") if os.environ.get("JAVA_HOME") else ""
    java, jcmd = os.path.join(jdk, "java"), os.path.join(jdk, "jcmd")
    programs = {"java": [java], "jcmd": [jcmd], "hedgerow": [options.hedgerow or str(ROOT / "hedgerow")]}
    programs.update((peer, [find(peer)]) for peer in sorted(peers - {"bench"}))
    builds = {"hedgerow", *(each.program for each in options.contestants if isinstance(each, Hedgerow))}
    for build in sorted(builds):
        call(*programs.setdefault(build, [build]), "--version")
    if "bench" in peers:
        classpath = options.classpath or build_java()
        programs["bench-jvm"] = [java, "-XX:+UseSerialGC", "--enable-native-access=ALL-UNNAMED", "-cp", classpath]
        programs["bench"] = [*programs["bench-jvm"], *SMALL_YOUNG_GENERATION, BENCH_MAIN]
    return programs


def describe(programs):
    """The hardware and the versions, which belong with any figure."""
    model = re.search(r"model name\s*: (.*)", pathlib.Path("/proc/cpuinfo").read_text())
    versions = []
    for name, arguments in VERSION_ARGUMENTS.items():
        if name in programs:
            said = subprocess.run(programs[name] + arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
            versions.append(name + " " + re.search(r"\d+(\.\d+)+|\d\d+", said.stdout)[0])
    return (f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else platform.machine()}, "
            f"Linux {platform.release()}, load average {os.getloadavg()[0]:.1f}\n" + ", ".join(versions))


def find(peer):
    if peer == "simpy":
        found = os.path.exists(SYSTEM_PYTHON) and subprocess.run(
            [SYSTEM_PYTHON, "-c", "import simpy"], capture_output=True).returncode == 0
        return SYSTEM_PYTHON if found else None
    return shutil.which(peer, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin", str(CONDA_FOLDER / peer / "bin")]))


def install(peers):
    packages = [DEBIAN_PACKAGES[peer] for peer in peers if peer in DEBIAN_PACKAGES]
    if packages:
        sudo = [] if os.geteuid() == 0 else ["sudo"]
        call(*sudo, "apt-get", "update", "-q")
        call(*sudo, "apt-get", "install", "-qy", "--no-install-recommends", *packages)
    for peer in sorted(CONDA_PACKAGES.intersection(peers)):
        if not shutil.which("micromamba"):
            raise Failure(f"{peer} was not found. Put it on PATH, or install micromamba, which can fetch it.")
        call("micromamba", "create", "-qy", "-p", str(CONDA_FOLDER / peer), "-c", "conda-forge", peer)


def build_java():
    call("mvn", "--batch-mode", "--quiet", "-Pbench", "--projects", "bench", "--also-make", "-DskipTests", "package")
    return os.pathsep.join([str(BENCH / "target" / "classes"), (BENCH / "target" / "classpath").read_text()])


def call(*command):
    try:
        subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Failure(f"could not run '{' '.join(command)}': {error}") from error
