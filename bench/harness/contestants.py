"""Who takes part in a row on real servers, as `--contestant` names them."""
import argparse
import dataclasses
import os
import re

from .rounds import HEDGEROW

HAPROXY = "HAProxy"
LIBRARY_CLIENTS = 10
HELP = ("in the rows on real servers, measure only those that are named, each with this flag: hedgerow, norep "
        "(Hedgerow without copies), library (with ten clients), library:CLIENTS, haproxy, finagle:SHARE%%, "
        "finagle-precise:SHARE%% (with a precise timer), or the path of another build's launcher")


@dataclasses.dataclass(frozen=True)
class Entry:
    """A contestant that is ready for load."""
    addresses: list
    backups: dict = None  # Finagle's settings, where the driver itself balances over the addresses
    access_log: object = None
    library_clients: int = 0  # where the driver calls the addresses through the library


@dataclasses.dataclass(frozen=True)
class Hedgerow:
    name: str = HEDGEROW
    program: str = "hedgerow"

    def enter(self, stage, fleet, *flags):
        urls = ["http://" + address for address in fleet.addresses]
        _, address = stage.dispatcher("--backend", urls, *fleet.hedgerow_flags, *flags, program=self.program)
        return Entry([address])


@dataclasses.dataclass(frozen=True)
class Norep:
    """A Hedgerow that does not replicate, with the access log that docs/guides/planning.md has a user make."""
    name: str = f"{HEDGEROW} norep"

    def enter(self, stage, fleet):
        log = stage.write("access.jsonl", "")
        entry = Hedgerow().enter(stage, fleet, "--set", "policy.type=norep", "--set", f"http.access_log={log}")
        return dataclasses.replace(entry, access_log=log)


@dataclasses.dataclass(frozen=True)
class Library:
    """Independent clients of the in-process library, among which the driver divides the load."""
    clients: int = LIBRARY_CLIENTS

    @property
    def name(self):
        return f"Library, {self.clients} client" + ("" if self.clients == 1 else "s")

    def enter(self, stage, fleet):
        return Entry(fleet.addresses, library_clients=self.clients)


@dataclasses.dataclass(frozen=True)
class HAProxy:
    name: str = HAPROXY

    def enter(self, stage, fleet):
        process, address = stage.haproxy(fleet.addresses, "", access_log=True)
        return Entry([address], access_log=process.log)


@dataclasses.dataclass(frozen=True)
class Finagle:
    percent: float
    precise_timer: bool

    @property
    def name(self):
        return f"Finagle {self.percent:g}%" + (", precise timer" if self.precise_timer else "")

    def enter(self, stage, fleet):
        return Entry(fleet.addresses, backups={"share": self.percent / 100, "precise_timer": self.precise_timer})


def parse(word):
    if word == "hedgerow":
        return Hedgerow()
    if word == "norep":
        return Norep()
    if library := re.fullmatch(r"library(?::([1-9]\d?))?", word):
        return Library(int(library[1] or LIBRARY_CLIENTS))
    if word == "haproxy":
        return HAProxy()
    if finagle := re.fullmatch(r"finagle(-precise)?:(\d\d?(?:\.\d+)?)%", word):
        return Finagle(float(finagle[2]), bool(finagle[1]))
    if os.path.isfile(word) and os.access(word, os.X_OK):
        return Hedgerow(f"{HEDGEROW} at {word}", os.path.abspath(word))
    raise argparse.ArgumentTypeError(
        f"'{word}' is not hedgerow, norep, library, library:CLIENTS, haproxy, finagle:SHARE% or finagle-precise:SHARE% "
        "with a number below 100, or a launcher")
