"""A gear's width from its vessel's size, by the fits of Eigaard et al. (2016)."""

import re
from typing import Any, NamedTuple

BY_TRIP = "logbooks"
"""In place of a gear: each trip's own."""


class Gear(NamedTuple):
    """Its width in metres is ``factor * size**power + constant``."""

    size: str
    factor: float
    power: float
    constant: float = 0

    def width(self, sizes: Any) -> Any:
        """``sizes`` has the columns kw and length, in metres."""
        return self.factor * sizes[self.size] ** self.power + self.constant


GEARS = {
    "OT_CRU": Gear("kw", 5.1039, 0.4690),
    "OT_DMF": Gear("kw", 9.6054, 0.4337),
    "OT_SPF": Gear("length", 0.9652, 1, 68.389),
    "TBB_CRU": Gear("kw", 1.4812, 0.4578),
    "TBB_DMF": Gear("kw", 0.6601, 0.5078),
    "DRB_MOL": Gear("length", 0.3142, 1.2454),
}
LARGEST = {"kw": 20_000, "length": 200}


def gear_of(metier: str) -> str | None:
    """From a métier such as OTB_DEF_70-99_0_0, or from the gear's own name."""
    kind, target, *_ = [*re.split(r"[_ ]", metier.strip().upper()), ""]
    name = f"{'OT' if kind == 'OTB' else kind}_{'DMF' if target == 'DEF' else target}"
    return name if name in GEARS else None
