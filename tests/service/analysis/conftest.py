import json
import sys
from types import SimpleNamespace

import pytest

from service.cli import main
from tests.service.analysis import plants
from tests.support.command import desaltwin


@pytest.fixture
def run(monkeypatch, capsys):
    """The command in this process, which saves its start. Gives its output and its warnings."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["desaltwin", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        said = capsys.readouterr()
        assert ended.value.code == status, said.err
        return said

    return run


@pytest.fixture(scope="session")
def fouling(tmp_path_factory):
    return plants.fouling(tmp_path_factory.mktemp("fouling"))


@pytest.fixture(scope="session")
def analysed(fouling):
    """The fouling plant with every output at once, by the real command."""
    series, report = (fouling.data.with_name(name) for name in ("series.out", "report.html"))
    done = desaltwin("analyze", *fouling, "--json", "--series", series, "--report", report)
    return SimpleNamespace(
        json=json.loads(done.stdout), stderr=done.stderr, series=series, report=report
    )
