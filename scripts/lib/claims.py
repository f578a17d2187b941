"""Judges a paper's claim by the figures of a live run and of its two replays. docs/internals/studies.md states the rule."""
import ast
import dataclasses
import enum
import itertools
import math
import re

# The least share by which a live figure is taken to be uncertain, because races differ from run to run.
LEAST_NOISE = {"latency": 0.02, "cost": 0.02, "capacity": 0.01}
# The share of the larger side by which `==` and `<=` may miss.
TOLERANCE = 0.05
# The shares of the mean service time above which a run measures the machine more than the policy, as for `run --check`.
MAX_MESSAGE_SHARE = 0.2
MAX_LATENESS_SHARE = 0.1

FUNCTIONS = {*LEAST_NOISE, "ideal", "min", "max"}
SIGNS = {"<": "<", "<=": "≲", "==": "≈"}


class Verdict(enum.Enum):
    SURVIVES = "Survives"
    OVERTURNED = "Does not survive"
    NEVER_HELD = "Does not hold, live or ideal"
    CANNOT_TELL = "Cannot tell"
    UNTESTED = "Not tested live"
    NO_RESULT = "No result"


@dataclasses.dataclass(frozen=True)
class Finding:
    """A claim's row in the table. `ideal`, `twin` and `live` are its test with the figures of each filled in."""
    verdict: Verdict
    remark: str = ""
    ideal: str = ""
    twin: str = ""
    live: str = ""


@dataclasses.dataclass(frozen=True)
class Comparison:
    """One comparison of a test, with figures. `noise` is the uncertainty of the difference between its sides."""
    left: float
    operator: str
    right: float
    noise: float

    def outcome(self):
        """Returns whether the comparison holds, or None if the noise could turn it."""
        gap = self.right - self.left
        allowed = TOLERANCE * max(abs(self.left), abs(self.right))
        margin = {"<": gap, "<=": gap + allowed, "==": allowed - abs(gap)}[self.operator]
        return None if abs(margin) <= self.noise else margin > 0

    def sign(self):
        """Returns the sign that stands between the sides in the table. It is bold if it contradicts the claim."""
        contrary = "**>**" if self.left > self.right else "**<**"
        return {True: SIGNS[self.operator], None: "?", False: contrary}[self.outcome()]


def judge(claim, held, points, service_ms):
    """Returns the finding for a claim.

    `held` says whether the claim held in the long simulation. `points` are the run's, by name, or None if it failed.
    """
    if "untested" in claim:
        return Finding(Verdict.UNTESTED)
    if points is None:
        return Finding(Verdict.NO_RESULT)
    used = sorted(names_in(claim["test"]) - FUNCTIONS)
    faults = [fault for name in used for fault in faults_of(points[name], service_ms)]
    try:
        ideal, twin, live = (evaluate(claim, points, part) for part in ("ideal", "simulated", "measured"))
    except (KeyError, ZeroDivisionError):
        return Finding(Verdict.NO_RESULT, faults[0] if faults else "the run lacks a figure")
    verdict = (Verdict.CANNOT_TELL, faults[0]) if faults else verdict_of(held, outcome_of(ideal), outcome_of(live))
    return Finding(*verdict, text_of(ideal), text_of(twin), text_of(live))


def verdict_of(held, ideal, live):
    """Returns a verdict and a remark, from whether the claim held in the long simulation, the ideal replay and live."""
    if ideal != held:
        return Verdict.CANNOT_TELL, "too few jobs"
    if live is None:
        return Verdict.CANNOT_TELL, "within the noise"
    if live:
        return Verdict.SURVIVES, "" if held else "though it fails in the ideal system"
    return Verdict.OVERTURNED if held else Verdict.NEVER_HELD, ""


def faults_of(point, service_ms):
    """Yields each reason why a point is no fair measurement."""
    measured, overhead = point["measured"], point.get("overhead")
    if not measured.get("valid", True):
        yield "the load generator was late"
    if "jobs" not in measured:
        yield "the load is above capacity"
    elif measured["jobs"]["completed"] < measured["jobs"]["offered"]:
        yield "some jobs were not answered"
    if overhead is None:
        yield "the run has no twin"
    elif max(overhead["client_delay_ms"], overhead["worker_delay_ms"]) > MAX_MESSAGE_SHARE * service_ms:
        yield "messages took over a fifth of the service time"
    elif overhead["timer_lateness_ms"] > MAX_LATENESS_SHARE * service_ms:
        yield "timers were late by over a tenth of the service time"


def evaluate(claim, points, part):
    """Returns a claim's comparisons in one part of the points, as a list for each chain such as `a < b < c`."""
    chains = []
    for chain in claim["test"].split(" and "):
        pieces = re.split(" (<|<=|==) ", chain)
        chains.append([compare(left, operator, right, points, part, claim.get("unpaired", False))
                       for operator, (left, right) in zip(pieces[1::2], itertools.pairwise(pieces[::2]))])
    return chains


def compare(left, operator, right, points, part, unpaired):
    """Fills in one comparison. Only live figures have noise, since a replay gives the same figures every time."""
    figures = {}

    def read(*key):
        return figures.setdefault(key, figure_of(points, part, *key))

    def gap_with_noise_in(moved):
        noise = max(
            LEAST_NOISE[moved[0]] * figures[moved],
            abs(figures[moved] - figure_of(points, "simulated", *moved)),
            figure_of(points, part, *moved, suffix="_ci95") if unpaired else 0)
        return value_of(f"({right}) - ({left})", points, lambda *key: figures[key] + (noise if key == moved else 0))

    left_value, right_value = value_of(left, points, read), value_of(right, points, read)
    # Each figure's noise is independent of the others', so their effects add in squares.
    effects = [gap_with_noise_in(key) - (right_value - left_value) for key in figures] if part == "measured" else []
    return Comparison(left_value, operator, right_value, math.hypot(*effects))


def value_of(expression, points, read):
    """Calculates one side of a comparison. `read` takes a figure's kind, its point's name and perhaps a class."""
    scope = {
        **{name: name for name in points},
        **{kind: lambda *where, kind=kind: read(kind, *where) for kind in LEAST_NOISE},
        "ideal": lambda kind, name: figure_of(points, "ideal", kind, name),
        "__builtins__": {"min": min, "max": max},
    }
    # The expressions come from the project's own plan, never from a result.
    return eval(expression, scope)


def figure_of(points, part, kind, point_name, class_name=None, suffix=""):
    """Returns a figure of a point, or with a suffix a field that goes with it."""
    figures = points[point_name][part]
    if class_name:
        figures = figures["classes"][class_name]
    return figures[f"throughput_per_s{suffix}"] if kind == "capacity" else figures[f"{kind}_ms"][f"mean{suffix}"]


def outcome_of(chains):
    """Returns False if any comparison fails, otherwise None if any is within the noise, and otherwise True."""
    outcomes = {comparison.outcome() for chain in chains for comparison in chain}
    return False if False in outcomes else None if None in outcomes else True


def text_of(chains):
    return "; ".join(
        rounded(chain[0].left) + "".join(f" {comparison.sign()} {rounded(comparison.right)}" for comparison in chain)
        for chain in chains)


def rounded(value):
    """Writes a figure with three significant digits, or as a whole number if it has more."""
    return f"{value:,.0f}" if abs(value) >= 99.95 or value == int(value) else f"{value:#.3g}"


def names_in(test):
    """Returns the names of the functions and points that a test uses."""
    return {node.id for node in ast.walk(ast.parse(test, mode="eval")) if isinstance(node, ast.Name)}
