"""Raises the doubts about names, starts, physics and effect, once for each call that clears."""

from pandapower import pandapowerNet

from hydromarket.case.case import Case
from hydromarket.case.doubts import effect, energy, names, starts
from hydromarket.tables.inputs import Inputs


def warn_of_doubts(net: pandapowerNet, inputs: Inputs, case: Case) -> None:
    names.unknown_tables(net)
    names.unread_columns(net)
    starts.outputs(inputs, case)
    starts.charges(inputs, case)
    energy.fractions(inputs)
    effect.unread_profiles(inputs, case)
    effect.idle_cells(inputs, case)
    effect.trajectories(inputs, case)
    if len(case.reservoirs):
        starts.water(inputs)
        energy.level_curves(inputs)
        energy.plant_curves(inputs, case)
        energy.plant_planes(inputs, case)
        energy.pumps(inputs, case)
        effect.water_limits(inputs, case)
        effect.forbidden_zones(inputs, case)
        effect.links(inputs, case)
