"""The parameters that describe scenario earthquakes."""

from __future__ import annotations

from ....geo.layer import POINTS
from ...spec.parameters import Field, File, Group, Number, Source
from .faults import FAULTS, RAKE, FaultKeysByRegion
from .regions import REGION, REGION_FIELD

MAGNITUDE_RANGE = (2.0, 9.6)

NOTE = """
Earthquake. Each epicenter is a scenario. Near a fault of its region it ruptures a stretch of it,
sized for that region and placed under the epicenter; elsewhere, or if the fault's plane cannot
hold it, it is a point source. Outside active crust, a dip direction makes that point a plane about
its hypocenter. Faults without epicenters rupture whole. Dip, dip direction, rake and depths are
read from the fault fields that you pick or that have the usual or GEM names, else from the
constants, and else are those usual in the region.
"""


class QuakeKeys(Group):
    EPICENTERS = Source("Epicenters (each is a scenario)", kind=POINTS, note=NOTE)
    NAME_FIELD = Field("Scenario name field", parent="EPICENTERS")
    MAGNITUDE = Number("Magnitude (Mw)", low=MAGNITUDE_RANGE[0], high=MAGNITUDE_RANGE[1])
    MAGNITUDE_FIELD = Field("Magnitude field", parent="EPICENTERS")
    region = REGION, REGION_FIELD
    DEPTH = Number(
        "Depth (km; blank: 10 in crust, 25 on an interface, 60 in a slab)",
        low=0,
        high=700,
        advanced=True,
    )
    DEPTH_FIELD = Field("Depth field (km)", parent="EPICENTERS", advanced=True)
    rake = RAKE
    RAKE_FIELD = Field("Rake field", parent="EPICENTERS", advanced=True)
    faults = FAULTS
    RUPTURE = File("ShakeMap rupture.json", patterns="*.json", advanced=True)
    fault = FaultKeysByRegion
    FAULT_DISTANCE = Number(
        "An epicenter ruptures a fault within (km)", 5.0, low=0, high=200, advanced=True
    )
    FAULT_GAP = Number(
        "A rupture jumps gaps between traces of up to (km)", 1.0, low=0.001, high=20, advanced=True
    )
