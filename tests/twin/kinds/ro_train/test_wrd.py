"""A real water-reuse train: the export and the fit of watertap-org/flex_desal."""

import csv

import numpy as np
import pytest

from service.plant import load_plant
from service.plant.readings import read_files
from tests.support.outside import reference_data
from twin.frame import Frame
from twin.spec.model import Calibration, Signals, model_of


@pytest.fixture(scope="module")
def stage1():
    """Stage 1's mean coefficients between two dates, given the permeate's pressure."""
    plant = load_plant(reference_data("real/wrd.toml"))
    asset = plant.assets["stage1"]
    with read_files(plant, [reference_data("real/wrd-train1.csv")]) as readings:
        whole = Frame.merge(frames["stage1"] for frames, _ in readings.by_asset())

    @np.errstate(all="ignore")
    def fitted(start, end, permeate_pressure=0.0):
        frame = whole.between(*np.array([start, end], "datetime64[ms]").astype(int))
        columns = {n: asset.kind.signal[n].quantity.to_si(v) for n, v in frame.columns.items()}
        columns["feed_temperature"] = np.full(len(frame), 298.15)
        columns["permeate_pressure"] = np.full(len(frame), permeate_pressure)
        signals = Signals(len(frame), columns)
        values = model_of(asset).health(
            signals.rows(model_of(asset).running(signals)), Calibration()
        )
        return [np.nanmedian(values.values[f"{what}_permeability"]) for what in ("water", "salt")]

    return fitted


def test_august_2021_agrees_with_watertap(stage1):
    """Their model holds the permeate at 20 psi, and corrects nothing for temperature."""
    with reference_data("real/wrd-stage1-watertap-fit.csv").open(encoding="utf-8-sig") as file:
        theirs = next(row[1:] for row in csv.reader(file) if row[0] == "AVERAGE")
    ours = stage1("2021-08-01", "2021-09-01", permeate_pressure=20 * 6894.76)
    np.testing.assert_allclose(ours, np.array(theirs, float), rtol=0.02)


def test_the_first_stage_has_lost_a_quarter_of_its_permeability_by_early_2020(stage1):
    """Its pressure rose from about 110 to 145 psi, for less water."""
    before, after = stage1("2019-05-01", "2019-10-01"), stage1("2020-02-01", "2020-04-01")
    assert after[0] / before[0] < 110 / 145
