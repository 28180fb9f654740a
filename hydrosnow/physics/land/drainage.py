"""Drainage by gravity, Q = Ks ((W − Wr) / (Wmax − Wr))^n (Brooks and Corey 1964; eq. 2.27). Water is in mm."""

from hydrosnow.physics.compile import process
from hydrosnow.physics.fastmath import clip, power
from hydrosnow.physics.lanes import LANES, TINY, Block


@process
def mean_decay(x: float) -> float:
    """(1 − exp(−x)) / x for x ≥ 0, within 1%."""
    rest = 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120))))
    return rest / (1 + x * rest)


@process
def drainage(water: float, inflow: float, capacity: float, conductivity: float, exponent: float) -> float:
    """Over a step of steady inflow, for the water and capacity above the residual, and Ks in mm a step.

    The equation is stiff, but in the logarithm of the store it is nearly a logistic one, which has a closed form:
    with w the store plus the inflow, and x = n × inflow / w, what stays is w (1 + n Q(w) / w × (1 − e^−x) / x)^(−1/n).
    """
    total = water + inflow
    stiffness = exponent / (total + TINY)
    rate = conductivity * power(min(total / capacity, 1e3), exponent)
    stays = power(1 + stiffness * rate * mean_decay(stiffness * inflow), -1 / exponent)
    return clip(total * (1 - stays), 0.0, conductivity)


@process
def drain_layer(block: Block, layer: int) -> None:
    """Let `soil_seepage` into the top or the middle layer, and put what leaves it there."""
    for i in range(LANES):
        water = block.middle_water[i] if layer else block.top_water[i]
        residual, inflow = block.soil_residual[layer, i], block.soil_seepage[i]
        lacking = max(residual - water, 0.0)
        outflow = drainage(
            max(water - residual, 0.0),
            max(inflow - lacking, 0.0),
            block.soil_pores[layer, i] - residual,
            block.soil_step_conductivity[layer, i],
            block.soil_exponent[layer, i],
        )
        if layer:
            block.middle_water[i] += inflow - outflow
        else:
            block.top_water[i] += inflow - outflow
        block.soil_seepage[i] = outflow


@process
def back_up(block: Block) -> None:
    """What a layer cannot hold rises to the one above, and from the top one it runs off."""
    for i in range(LANES):
        bottom = min(block.bottom_water[i], block.soil_pores[2, i])
        rising = block.middle_water[i] + (block.bottom_water[i] - bottom)
        middle = min(rising, block.soil_pores[1, i])
        rising = block.top_water[i] + (rising - middle)
        top = min(rising, block.soil_pores[0, i])
        block.top_water[i], block.middle_water[i], block.bottom_water[i] = top, middle, bottom
        block.surface_runoff[i] += rising - top
