"""`analyze` on data that is not part of the project, where DESALTWIN_REFERENCE_DATA names it."""

import json
import runpy

import pandas as pd

from tests.support.outside import reference_data

MEMBRANE_FAULTS = "fouling", "scaling", "membrane_damage"


def test_a_real_water_reuse_train(run, tmp_path):
    """The export of watertap-org/flex_desal. Its pressure rises for less water through late 2019,
    and the second stage's permeate conductivity trebles in 2022.
    """
    files = map(reference_data, ["real/wrd.toml", "real/wrd-train1.csv"])
    said = run("analyze", *files, "--json", "--series", tmp_path / "series.csv")
    assert "Read 1,712 rows, and left out 7." in said.err
    assert "temperature is assumed" in said.err
    result = json.loads(said.out)
    assert result["assets"]["stage1"]["left_out"]["not running"] > 500
    assert len(result["alarms"]) <= 12

    def first(asset, indicator):
        own = (a for a in result["alarms"] if (a["asset"], a["indicator"]) == (asset, indicator))
        return next(own)["raised_at"]

    assert "2019-10" < first("stage1", "water_permeability") < "2020-04"
    assert first("stage2", "salt_permeability").startswith("2022")

    series = pd.read_csv(tmp_path / "series.csv").query("name == 'permeate_flow'")
    for alarm in result["alarms"]:
        if alarm["cause"] in MEMBRANE_FAULTS:
            # A verdict bears the time of the reading after the last that it rests on.
            flows = series[(series.asset == alarm["asset"]) & (series.time < alarm["raised_at"])]
            assert flows.value.iloc[-1] > flows.value.quantile(0.9) / 2


def test_the_practice_scenarios_all_score(run, capsys):
    """Simulated by another model than ours, and judged by their own script."""
    script = reference_data("scenarios/score.py")
    folder = script.parent
    truths = json.loads((folder / "truth.json").read_text())
    results = {
        name: json.loads(run("analyze", folder / truth["plant"], folder / name, "--json").out)
        for name, truth in truths.items()
    }
    early_enough = runpy.run_path(str(script))["summarise"](truths, results)
    score = capsys.readouterr().out
    assert score.startswith(f"{len(truths)}/{len(truths)} scenarios right"), score
    assert early_enough, score
