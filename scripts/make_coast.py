"""Writes fisheries_jax/datasets/coast/land.xz from land-10m.json of the npm package world-atlas.

python scripts/make_coast.py land-10m.json
"""

import json
import lzma
import sys
from pathlib import Path

import numpy as np

from fisheries_jax.swept_area.coast import STEP

TOLERANCE = 0.01
"""In degrees: how far the simplified line may stray."""
OUT = Path(__file__).parents[1] / "fisheries_jax/datasets/coast/land.xz"


def rings(topology):
    scale, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    for shape in topology["objects"]["land"]["geometries"]:
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            for ring in polygon:
                points = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])
                points[:, 0] = np.unwrap(points[:, 0], period=360)
                # Antarctica's coast goes round the globe, and closes through the pole.
                if abs(points[0, 0] - points[-1, 0]) > 180:
                    points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
                yield points


def simplified(points):
    """By the method of Douglas and Peucker."""
    z, kept, spans = points @ [1, 1j], {0, len(points) - 1}, [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        offsets, chord = z[first:last] - z[first], z[last] - z[first]
        away = abs(offsets - chord * (offsets / chord).real.clip(0, 1) if chord else offsets)
        if away.max() > TOLERANCE:
            kept.add(far := first + away.argmax())
            spans += [(first, far), (far, last)]
    return points[sorted(kept)]


if __name__ == "__main__":
    found = map(simplified, rings(json.loads(Path(sys.argv[1]).read_text())))
    whole = [np.round(ring / STEP) for ring in found if len(ring) > 3]
    steps = np.diff(np.vstack(whole), axis=0, prepend=0)
    numbers = np.concatenate([[len(whole)], list(map(len, whole)), steps.T.ravel()])
    OUT.write_bytes(lzma.compress(numbers.astype("<i4").tobytes(), preset=9 | lzma.PRESET_EXTREME))
