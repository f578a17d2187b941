"""Reads the claims from docs/internals/studies.md, and writes the findings as Markdown for it."""
import collections
import dataclasses
import itertools
import re

from lib.claims import Finding, Verdict

SIMULATED_HEADER = "| File | Claim | Our figure | Held |"
START, END = "<!-- scripts/live-studies --write fills in from here -->", "<!-- to here -->"

# The authors of each paper, by the first word of its studies' names.
PAPERS = {
    "raaijmakers": "Raaijmakers, Borst and Boxma",
    "gardner": "Gardner, Hyytiä and Righter",
    "kaushal": "Joshi and Kaushal",
    "mendelson": "Mendelson",
    "soljanin": "Joshi, Soljanin and Wornell",
}


@dataclasses.dataclass(frozen=True)
class Row:
    """A claim of the plan, with what was found. `scaled` says how its study's points differ from the file's."""
    study: str
    scaled: str
    claim: dict
    finding: Finding


def simulated_claims(page):
    """Returns whether each claim held in simulation, by its study and its words."""
    held, study = {}, None
    for rows in page.split(SIMULATED_HEADER)[1:]:
        for row in rows.split("\n\n")[0].strip().splitlines()[1:]:
            file, claim, _, verdict = (cell.strip() for cell in row.strip("|").split("|"))
            if named := re.match(r"`(.+)\.yaml`", file):
                study = named[1]
            held[study, claim] = not verdict.startswith("**No**")
    return held


def with_findings(page, text):
    """Returns the page with the text in place of what stood between its two markers."""
    return f"{page[:page.index(START)]}{START}\n\n{text}\n\n{page[page.index(END):]}"


def findings_text(rows, overheads, simulated):
    """Returns the count of each verdict, the delays at the points, and then a table for each paper."""
    counts = collections.Counter(row.finding.verdict for row in rows)
    parts = [table(["Verdict", "Claims"], [[verdict.value, str(counts[verdict])] for verdict in Verdict if counts[verdict]])]
    if overturned := [row for row in rows if row.finding.verdict is Verdict.OVERTURNED]:
        parts.append("These claims hold in the ideal system, and do not survive:")
        parts.append("\n".join(f"- `{row.study}.yaml`: {row.claim['claim']}" for row in overturned))
    if overheads and not simulated:
        parts.append(f"Over the {len(overheads)} points, a message to or from a worker took {span(overheads, 'worker_delay_ms')}, "
                     f"and the workers' timers were late by {span(overheads, 'timer_lateness_ms')}.")
    for paper, its_rows in itertools.groupby(rows, lambda row: row.study.split("-")[0]):
        parts += [f"### {PAPERS[paper]}, {'with the live points simulated' if simulated else 'live'}",
                  paper_table(its_rows, simulated)]
    return "\n\n".join(parts)


def span(overheads, field):
    values = [overhead[field] for overhead in overheads]
    return f"{min(values):.2f} to {max(values):.2f} ms"


def paper_table(rows, simulated):
    lines, previous = [], None
    for row in rows:
        finding = row.finding
        file = f"`{row.study}.yaml`" + (f", {row.scaled}" if row.scaled else "")
        verdict = f"**{finding.verdict.value}**" if finding.verdict is Verdict.OVERTURNED else finding.verdict.value
        lines.append([
            "" if row.study == previous else file,
            row.claim["claim"],
            row.claim.get("untested") or row.claim["compared"],
            finding.ideal,
            *([] if simulated else [finding.twin]),
            finding.live,
            f"{verdict}: {finding.remark}" if finding.remark else verdict])
        previous = row.study
    figures = ["Ideal", "With message delay"] if simulated else ["Ideal", "Twin", "Live"]
    return table(["File", "Claim", "Compared", *figures, "Verdict"], lines)


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("|" + "|".join(f" {cell} " if cell else " " for cell in line) + "|" for line in lines)
