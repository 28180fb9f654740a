"""`report.html`: one page that needs no network."""

from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from hydrosnow.report import (
    accounts,
    assimilation,
    flow,
    forecast,
    measured_snow,
    projection,
    reconstruction,
    satellite,
    snow,
)
from hydrosnow.report.folder import Folder
from hydrosnow.report.parts import Figure, Table, number

# In the page's order. Each has `answer(folder)` and `sections(folder)`, which yield nothing where they do not apply.
CHAPTERS = (forecast, projection, reconstruction, assimilation, flow, snow, measured_snow, satellite, accounts)


def render(path: Path) -> str:
    """The page for a results folder."""
    folder = Folder(path)
    chapters = (projection, accounts) if "projection" in folder.summary else CHAPTERS  # it has no series of its own
    with folder.dataset:
        answer = [sentence for chapter in chapters for sentence in chapter.answer(folder)]
        sections = [section for chapter in chapters for section in chapter.sections(folder)]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests |= {
        "figure": lambda item: isinstance(item, Figure),
        "table": lambda item: isinstance(item, Table),
    }
    page = environment.get_template("page.html")
    return page.render(summary=folder.summary, answer=answer, sections=sections, number=number, plotly=_plotly_script())


def _plotly_script() -> str:
    package = find_spec("plotly")
    assert package and package.origin
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
