"""Run a dashboard's queries on a real InfluxDB, with the variables filled in as Grafana does."""

import re
from dataclasses import dataclass
from importlib.resources import files

from dashboards.grafana.plant_pages import dashboards
from tests.support.conditions import AWKWARD
from tests.support.servers import InfluxDB

TRAIN = AWKWARD
TURBO = "north/turbo (1+2) $asset [[asset]] |"
PLANT = "Ras 'Example' /.*/ ${HOME} $timeFilter"


def quoted(name):
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def demo_plant():
    """The demo's plant file, under names that hold the syntax of InfluxQL, Grafana and HTML."""
    text = files("service.demo").joinpath("demo.toml").read_text("utf-8")
    for old, new in {
        "[assets.train": f"[assets.{quoted(TRAIN)}",
        "[assets.turbo": f"[assets.{quoted(TURBO)}",
        '= "train"': f"= {quoted(TRAIN)}",
        '"Simulated seawater plant"': quoted(PLANT),
    }.items():
        assert old in text
        text = text.replace(old, new)
    return text


def pages(plant):
    return dashboards(plant.name, plant.timezone.key, plant.assets.values())


def panels(board):
    return [panel for panel in board["panels"] if panel["type"] != "row"]


@dataclass
class Viewer:
    """Someone who has opened a dashboard at its own time range."""

    server: InfluxDB
    database: str
    board: dict

    def __post_init__(self):
        self.variables = {v["name"]: v for v in self.board.get("templating", {}).get("list", [])}
        self.chosen = {name: v["current"]["value"] for name, v in self.variables.items()}

    def run(self, query):
        def escaped(found):
            return re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", self.chosen[found[1]])

        since = self.board["time"]["from"].removeprefix("now-")
        query = query.replace("$timeFilter", f"time >= now() - {since} and time <= now()")
        query = re.sub(r"\$\{(\w+):regex\}", escaped, query.replace("$__interval", "1h"))
        return self.server.query(self.database, query)

    def rows(self, *queries):
        return [
            dict(zip(series["columns"], row, strict=True))
            for query in queries
            for series in self.run(query)
            for row in series["values"]
        ]

    def panel(self, title):
        panel = next(panel for panel in panels(self.board) if panel["title"] == title)
        return self.rows(*(target["query"] for target in panel["targets"]))

    def choices(self, variable):
        return [row["value"] for row in self.rows(self.variables[variable]["query"])]

    def marks(self, name):
        [marks] = (each for each in self.board["annotations"]["list"] if each["name"] == name)
        return self.rows(marks["target"]["query"])
