import json
from types import SimpleNamespace

import pytest

from tests.service.analysis import plants
from tests.support.command import desaltwin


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
