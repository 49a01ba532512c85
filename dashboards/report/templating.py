"""The templates of the reports, in which every value is escaped."""

import re
from typing import Any

import jinja2
from markupsafe import Markup

from alarms.names import advice_name
from alarms.records import one_line
from dashboards.report import data as wording
from twin.engine.diagnose.wording import listing
from twin.spec.display import Conversion
from twin.spec.labels import capital, words


def template(package: str, name: str) -> jinja2.Template:
    """One of that package's templates. It may include those of this one."""
    loaders = [jinja2.PackageLoader(each) for each in (package, "dashboards.report")]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    for word in "fault", "number", "signed":
        environment.filters[word] = getattr(wording, word)
    environment.filters |= {
        "advice_name": advice_name,
        "converted": _converted,
        "fixed": _fixed,
        "keys": _keys,
        "listing": listing,
        "sentence": capital,
        "words": words,
    }
    return environment.get_template(name)


def _printable(value: Any) -> Any:
    """No control character in a name turns the text about, and no line starts with % or °C."""
    if type(value) is not str:
        return value
    return re.sub(r"(?<=\d) (?=[%°])", "\N{NO-BREAK SPACE}", one_line(value))


def _keys(text: str) -> Markup:
    """Set the plant-file keys that a note names, between backticks, as code."""
    parts = re.split(r"`([a-z_.]+)`", one_line(text))
    code = Markup("<code>{}</code>")
    return Markup().join(code.format(part) if n % 2 else part for n, part in enumerate(parts))


def _converted(stored: float | None, to: Conversion, decimals: int = 1) -> str:
    return _fixed(None if stored is None else to(stored), max(decimals + to.decimals, 0))


def _fixed(value: float | None, decimals: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{value:{sign}z,.{decimals}f}"
