from twin.frame import DAY
from twin.kinds.common.simulation import ramp


def demo(asset, plant):
    """It carries its train's feed, and starts to block on day 35."""
    flow = plant.signals(asset.links["train"])["feed_flow"]
    resistance = 3e7 * (1 + ramp(plant.times, plant.start + 35 * DAY, 30))
    return {asset.name: {"flow": flow, "duct_drop": resistance * flow**2}}
