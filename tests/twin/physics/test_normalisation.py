"""The normalised trends, against the formulas of the ASTM D4516 method worked out here.

The water has 0.8 bar of osmotic pressure for each g/kg, so that every figure can be checked on
paper. The permeate is salty, as an old membrane's is, so that its osmotic pressure counts.
"""

from dataclasses import replace

import pytest

from twin.physics.ro_train import Feed, Stage, Train, normalisation
from twin.properties.water import SEAWATER

BAR, M3_H = 1e5, 1 / 3600
WATER = replace(SEAWATER, osmotic_pressure=lambda salinity, temperature: 800 * BAR * salinity)
TRAIN = Train(WATER, (Stage(10, 7),), 37.0)
BASELINE = Feed(100 * M3_H, 298.15, 0.035)  # with 50 m3/h of permeate
NOW = Feed(80 * M3_H, 288.15, 0.035)  # with 32 m3/h


def test_the_permeate_s_osmotic_pressure_adds_to_the_net_driving_pressure():
    # The mean salinity is 35 ln(2) / 0.5 = 48.520 g/kg, which has 38.816 bar; 1 g/kg has 0.8.
    found = normalisation.net_driving_pressure(TRAIN, BASELINE, 60 * BAR, 50 * M3_H, 0.001)
    assert found / BAR == pytest.approx(60 - 38.816 + 0.8, abs=0.001)


def test_the_permeate_flow_is_referred_by_driving_pressure_and_temperature():
    # Now: 35 ln(1 / 0.6) / 0.4 = 44.697 g/kg, so 55 - 35.758 + 1.6 = 20.842 bar drive the flow.
    # The temperature correction factor is exp(3020 (1 / 298.15 - 1 / 288.15)) = 0.70362.
    driving = normalisation.net_driving_pressure(TRAIN, NOW, 55 * BAR, 32 * M3_H, 0.002)
    now = normalisation.flow_term(TRAIN, NOW, driving)
    baseline = normalisation.flow_term(TRAIN, BASELINE, 22 * BAR)
    assert baseline / now == pytest.approx(22 / (20.842 * 0.70362), rel=1e-4)


def test_the_salt_passage_is_referred_by_concentration_flow_and_temperature():
    # The concentration factors are 1.38629 and 1.27706.
    # The salt's temperature factor is exp(4000 (1 / 298.15 - 1 / 288.15)) = 0.62776.
    now = normalisation.passage_term(TRAIN, NOW, 32 * M3_H)
    baseline = normalisation.passage_term(TRAIN, BASELINE, 50 * M3_H)
    assert baseline / now == pytest.approx(1.38629 / 1.27706 * 32 / 50 / 0.62776, rel=1e-4)


def test_the_pressure_drop_is_referred_by_the_mean_flow_to_the_power_of_one_and_a_half():
    # The means of feed and brine are 75 and 64 m3/h, and 75^1.5 / 64^1.5 = 649.52 / 512.
    now = normalisation.drop_term(NOW, 32 * M3_H)
    baseline = normalisation.drop_term(BASELINE, 50 * M3_H)
    assert baseline / now == pytest.approx(649.52 / 512, rel=1e-4)
