"""Run a dashboard's queries on a real InfluxDB, with the variables filled in as Grafana does."""

import re
from dataclasses import dataclass
from importlib.resources import files

from dashboards.grafana.page import Subject
from dashboards.grafana.plant_pages import dashboards
from tests.support.conditions import AWKWARD
from tests.support.servers import InfluxDB

TRAIN = AWKWARD
TURBO = "north/turbo (1+2) $asset [[asset]] |"
PLANT = "Ras 'Example' /.*/ ${HOME} $timeFilter"
CONSOLE = "https://twin.example.com"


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
    return dashboards(Subject(plant.name, plant.assets, plant.display, CONSOLE))


def panels(board):
    """With those of the folded sections."""
    every = (each for panel in board["panels"] for each in (panel, *panel.get("panels", ())))
    return [panel for panel in every if panel["type"] != "row"]


def named(board, title):
    return next(panel for panel in panels(board) if panel["title"] == title)


def settings(panel, name):
    """What the overrides give one series or column."""
    return {
        each["id"]: each["value"]
        for override in panel["fieldConfig"]["overrides"]
        if name in override["matcher"]["options"]["names"]
        for each in override["properties"]
    }


@dataclass
class Viewer:
    """Someone who has opened a dashboard at its own time range."""

    server: InfluxDB
    database: str
    board: dict
    interval: str = "1d"

    def __post_init__(self):
        self.variables = {v["name"]: v for v in self.board.get("templating", {}).get("list", [])}
        self.chosen = {name: v["current"]["value"] for name, v in self.variables.items()}

    def run(self, query):
        def escaped(found):
            return re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", self.chosen[found[1]])

        since = self.board["time"]["from"].removeprefix("now-").replace("1y", "365d")
        until = self.board["time"]["to"].replace("now", "now()")
        query = query.replace("$timeFilter", f"time >= now() - {since} and time <= {until}")
        query = re.sub(r"\$\{(\w+):regex\}", escaped, query.replace("$__interval", self.interval))
        return self.server.query(self.database, query)

    def rows(self, *queries):
        return [
            dict(zip(series["columns"], row, strict=True))
            for query in queries
            for series in self.run(query)
            for row in series["values"]
        ]

    def panel(self, title):
        """Its rows; a table's in the order in which it shows them."""
        rows = self.rows(*(target["query"] for target in named(self.board, title)["targets"]))
        return sorted(rows, key=lambda row: row.get("order", 0))

    def tile(self, title):
        rows = self.panel(title)
        return rows[-1]["value"] if rows else None

    def line(self, title, name):
        """A series' values by their times, with the nulls at which the line may break."""
        return {row["time"]: row[name] for row in self.panel(title) if name in row}

    def choices(self, variable):
        return [row["value"] for row in self.rows(self.variables[variable]["query"])]

    def marks(self, name):
        [marks] = (each for each in self.board["annotations"]["list"] if each["name"] == name)
        return self.rows(marks["target"]["query"])
