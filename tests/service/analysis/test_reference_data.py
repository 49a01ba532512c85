"""`analyze` on data that is not part of the project, where DESALTWIN_REFERENCE_DATA names it."""

import json
import runpy

import pandas as pd

from tests.support.outside import reference_data

MEMBRANE_FAULTS = "fouling", "scaling", "membrane_damage"
RECOVERIES = """
    2019-07-17 2019-11-21 2020-02-08 2020-04-08 2020-06-20 2020-09-03 2020-10-15 2020-11-17
    2020-12-01 2021-03-11 2021-07-06 2021-08-09 2021-08-28 2021-09-22 2021-10-06 2021-10-28
"""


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
    assert len(result["alarms"]) <= 20  # in five and a half years, with one for each cycle

    def first(asset, indicator):
        own = (a for a in result["alarms"] if (a["asset"], a["indicator"]) == (asset, indicator))
        return next(own)["raised_at"]

    assert "2019-10" < first("stage1", "water_permeability") < "2020-04"
    second = [alarm for alarm in result["alarms"] if alarm["asset"] == "stage2"]
    (passage,) = (alarm for alarm in second if alarm["cause"] == "membrane_damage")
    assert "2021-06" < passage["raised_at"] < "2022-09" < (passage["cleared_at"] or "never")
    deposits = [alarm for alarm in second if alarm["cause"] in ("fouling", "scaling")]
    assert deposits[0]["cleared_at"] < "2021"
    assert "scaling" in {alarm["cause"] for alarm in deposits}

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


def test_the_recoveries_of_a_real_third_stage_are_listed(run):
    """The same export's third stage, and the days on which its permeability jumps by a quarter."""
    files = map(reference_data, ["real/wrd-stage3.toml", "real/wrd-stage3.csv"])
    (stage,) = json.loads(run("analyze", *files, "--json").out)["assets"].values()
    listed = pd.to_datetime([each["time"] for each in stage["cleanings"]])
    near = [min(abs(listed - pd.Timestamp(day, tz="UTC"))).days <= 3 for day in RECOVERIES.split()]
    assert sum(near) >= 13
    for each in stage["cleanings"]:
        assert each["after"]["water_permeability"] >= each["before"]["water_permeability"]
