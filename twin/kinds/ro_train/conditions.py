"""What the model's errors grow with.

The baseline absorbs an error that stays the same, so only a change in one of these widens an
indicator's band. Those named ``..._error`` are already 95 % bounds on the indicator's scale.
"""

import numpy as np

from twin.frame import Floats
from twin.kinds.ro_train.tuning import Tuning
from twin.physics.ro_train import Feed, Membranes
from twin.physics.ro_train.normalisation import concentration_factor
from twin.physics.ro_train.train import REFERENCE_CROSS_FLOW, warmth


def conditions(
    healthy: Membranes, tuning: Tuning, feed: Feed, permeate_flow: Floats, assumed_pressure: float
) -> dict[str, Floats]:
    """``assumed_pressure`` bounds the error of the pressures that are not measured.

    They are worked out for healthy membranes, so that a fault does not widen its own band.
    """
    train, temperature = healthy.train, feed.temperature
    recovery, flux = permeate_flow / feed.flow, permeate_flow / train.area
    driving = flux / (healthy.water_permeability * train.water_correction(temperature))
    vessels = sum(stage.vessels for stage in train.stages) / len(train.stages)
    cross_flow = (feed.flow - permeate_flow / 2) / (vessels * train.element_area)
    log_cross_flow = np.log(cross_flow / REFERENCE_CROSS_FLOW)
    channel = train.channel
    film = flux / channel.mass_transfer * np.exp(-channel.mass_transfer_exponent * log_cross_flow)
    mean_salinity = feed.salinity * concentration_factor(recovery)
    osmotic = train.water.osmotic_pressure(mean_salinity, temperature) * np.exp(film) / driving
    load = film * osmotic / (1 + tuning.film_excess)
    errors = tuning.errors(warmth(temperature), load, osmotic)
    errors["driving_pressure_error"] += assumed_pressure / driving
    return {
        **errors,
        "log_cross_flow": log_cross_flow,
        "log_salinity": np.log(mean_salinity),
        "polarisation": film,
        "polarisation_load": load,
        "osmotic_load": osmotic,
        "conductivity_error": -train.water.conductivity_error * np.log1p(-recovery),
    }
