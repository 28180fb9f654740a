"""Write docs/parameters.md from the registry."""

from itertools import groupby
from pathlib import Path

from hydrosnow.variables import FORCING, RESULTS, parameters

PAGE = Path(__file__).with_name("parameters.md")
HEAD = """# Parameters and variables

Made by `python docs/generate.py` from the tables in `parameters/` and from `variables.py`.

A value outside the accepted range is refused. [Calibration](calibration.md) fits the parameters whose search range is
in bold, where they have an effect, and can be told to fit any other.
"""


def row(*cells):
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def page():
    lines = [HEAD]
    for process, group in groupby(parameters().values(), lambda parameter: parameter.process):
        lines += [f"## {process.replace('_', ' ').capitalize()}\n"]
        lines += [row("Name", "Meaning", "Unit", "Default", "Accepted", "Search", "Source"), "|" + "---|" * 7]
        for item in group:
            accepted, search = (f"{low:g} to {high:g}" for low, high in (item.range, item.search))
            search = f"**{search}**" if item.free else search
            lines.append(
                row(f"`{item.name}`", item.meaning, item.unit, f"{item.default:g}", accepted, search, item.source)
            )
        lines.append("")
    lines += ["## Variables\n", row("Name", "Meaning", "Unit", "Role"), "|" + "---|" * 4]
    for role, variables in (("forcing", FORCING), ("result", RESULTS)):
        lines += [row(f"`{item.name}`", item.meaning, item.unit, role) for item in variables.values()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
