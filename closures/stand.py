"""A stand of plants: what a canopy's closure and its capture of particles both need to know."""

import numpy as np

from column import InputError, Plugin, Values, Varying, choice, parameter

#: Heights as shares of the stand's, and the relative density of foliage there.
SHAPES = {
    "uniform": ((0.0, 1.0), (1.0, 1.0)),
    "crown": ((0.5, 0.75, 1.0), (0.0, 1.0, 0.0)),
    "cone": ((0.25, 1.0), (1.0, 0.0)),
}

#: The area that faces the wind, and that faces the sky, per total surface (Petroff et al. 2008, 2009).
PROJECTIONS = {
    "needle": {
        "horizontal": (2 / np.pi**2, 1 / np.pi),
        "plagiophile": (0.27, 0.22),
        "vertical": (1 / np.pi, 0.0),
        "uniform": (0.27, 2 / np.pi**2),
    },
    "broadleaf": {
        "horizontal": (0.0, 0.5),
        "plagiophile": (0.216, 0.340),
        "vertical": (1 / np.pi, 0.0),
        "uniform": (2 / np.pi**2, 1 / np.pi),
    },
}


class Stand(Plugin):
    """The height and foliage of a forest or a crop. Twigs are spread with height as the leaves are."""

    height: Values = parameter("m", above=0, height=True, forcing=False)
    leaf_area_index: Values = parameter(
        "1", default=None, minimum=0, maximum=30, doc="One-sided. By default the integral of foliage."
    )
    twig_area_index: Values = parameter(
        "1", default=0.0, minimum=0, maximum=30, kw_only=True, doc="Of twigs and stems, projected."
    )
    shape: str = choice(SHAPES, default="uniform", kw_only=True, doc="Of the foliage profile, unless that is given.")
    foliage: Varying = parameter(
        "m^2/m^3",
        default=None,
        minimum=0,
        profile=True,
        kw_only=True,
        doc="Leaf area density, zero beyond the table. It is scaled to leaf_area_index if that is given.",
    )
    leaf: str = choice(PROJECTIONS, default="needle", kw_only=True)
    leaf_width: Values = parameter(
        "m", default=None, above=0, kw_only=True, doc="By default 1.5 mm for needles and 30 mm for broad leaves."
    )
    orientation: str = choice(PROJECTIONS["needle"], default="plagiophile", kw_only=True, doc="Of the leaves.")
    twig_diameter: Values = parameter("m", default="5 mm", above=0, kw_only=True)
    drag_coefficient: Values = parameter("1", default=0.25, above=0, kw_only=True, doc="Per area of leaves and twigs.")

    def validate(self) -> None:
        if self.foliage is None:
            if self.leaf_area_index is None:
                raise InputError("Stand needs leaf_area_index, or a table as foliage. Give one, or both.")
            return
        heights, density = self.foliage.heights, self.foliage.values
        if len(heights) < 2 or heights[0] < 0 or np.any(density.max(axis=-1) == 0):
            raise InputError(
                'foliage needs two or more heights above the ground, and some leaves, as in {"8 m": "0.6 m^2/m^3", '
                '"20 m": "0.2 m^2/m^3"}. For bare ground, leave it out and give leaf_area_index=0.'
            )
        leafy = np.any(density > 0, axis=tuple(range(density.ndim - 1)))
        reach = heights[min(np.flatnonzero(leafy).max(initial=0) + 1, len(heights) - 1)]
        if reach > np.min(self.height) * (1 + 1e-12):
            raise InputError(
                f"foliage reaches {reach:g} m, above the stand's height of {np.min(self.height):g} m. Raise the "
                "height, or end the table there."
            )

    def leaf_area(self) -> Values:
        """The leaf area index, whether it was given or follows from the table."""
        return self._unscaled_above(0.0) if self.leaf_area_index is None else self.leaf_area_index

    def share_above(self, z: Values) -> Values:
        """The share of the leaves and twigs that is above the heights `z`, in m."""
        return self._unscaled_above(z) / self._unscaled_above(0.0)

    def kinks(self) -> list[Values]:
        """The heights, in m, at which the density of foliage jumps or bends."""
        if self.foliage is not None:
            return [self.foliage.heights, self.height]
        return [self.height * share for share in SHAPES[self.shape][0]]

    def _unscaled_above(self, z: Values) -> Values:
        if self.foliage is not None:
            return _integral_above(self.foliage.heights, self.foliage.values, z)
        heights, density = np.array(SHAPES[self.shape])
        return _integral_above(heights, density, z / self.height)


def _integral_above(heights: Values, density: Values, z: Values) -> Values:
    """Of straight lines through `density`, whose last axis runs along `heights`."""
    if density.ndim > 1:
        density = density[..., None, :]
    depth = heights[1:] - np.clip(np.expand_dims(z, -1), heights[:-1], heights[1:])
    slope = np.diff(density) / np.diff(heights)
    return np.sum(depth * (density[..., 1:] - slope * depth / 2), axis=-1)
