"""Alternating rounds, and the ratios between their figures."""
import dataclasses
import statistics
import sys
from typing import Callable

HEDGEROW = "Hedgerow"


@dataclasses.dataclass(frozen=True)
class Row:
    title: str
    peers: tuple
    measure: Callable  # takes a Stage, and yields the lines to print


@dataclasses.dataclass(frozen=True)
class Bar:
    """What a figure should stay below or above, and the more ambitious goal beyond that."""
    relation: str
    reach: float
    goal: float = None

    def judge(self, value):
        def verdict(limit):
            held = value <= limit if self.relation == "at most" else value >= limit
            return f"{self.relation} {limit:g}: {'held' if held else 'MISSED'}"
        return verdict(self.reach) + ("" if self.goal is None else "; goal " + verdict(self.goal).replace("MISSED", "not yet"))


class Rounds:
    """Runs each contestant once a round, and starts each round with the next one, so that drift favours none.

    A contestant takes the round's number, which is its seed, and returns its figures by name.
    """

    def __init__(self, stage, contestants, rounds, warmups=0):
        self.figures = {name: [] for name in contestants}
        names = list(contestants)
        warmups = stage.amount(warmups, 0)
        for number in range(warmups + stage.amount(stage.options.rounds or rounds, 1)):
            for name in names[number % len(names):] + names[:number % len(names)]:
                figures = contestants[name](number + 1)
                if number >= warmups:
                    self.figures[name].append(figures)
                if not stage.options.quick:
                    label = "warm-up" if number < warmups else f"round {number + 1 - warmups}"
                    listed = ", ".join(f"{key} {digits(value)}" for key, value in figures.items())
                    print(f"    {label}, {name}: {listed}", file=sys.stderr, flush=True)

    def of(self, name, key):
        return [figures[key] for figures in self.figures[name]]

    def lowest(self, key, names):
        return min(names, key=lambda name: statistics.median(self.of(name, key)))

    def table(self):
        """Each figure's median over the rounds."""
        keys = list(next(iter(self.figures.values()))[0])
        width = max(map(len, self.figures))
        yield " " * width + "".join(f"  {key:>9}" for key in keys)
        for name in self.figures:
            cells = (f"  {digits(statistics.median(self.of(name, key))):>{max(9, len(key))}}" for key in keys)
            yield name.ljust(width) + "".join(cells)

    def ratio(self, key, above, below, bar=None):
        ratios = [one / other for one, other in zip(self.of(above, key), self.of(below, key))]
        return spread(f"{key}, {above} / {below}", ratios, bar)


def spread(label, values, bar=None):
    median = statistics.median(values)
    extremes = f" ({digits(min(values))} to {digits(max(values))} in {len(values)} rounds)" if len(values) > 1 else ""
    return f"{label}: {digits(median)}{extremes}" + (f"; {bar.judge(median)}" if bar else "")


def digits(value):
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


class CpuMeter:
    """The CPU time that some processes use from now on."""

    def __init__(self, processes):
        self.processes = processes
        self.before = self.seconds()

    def seconds(self):
        return sum(process.cpu_seconds() for process in self.processes)

    def micros_per(self, jobs):
        return (self.seconds() - self.before) * 1e6 / jobs
