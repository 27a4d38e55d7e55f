"""Derivatives and integrals of the exact solutions, by rules that know nothing about them."""

import numpy as np
import xarray as xr


def si(values, unit, dimension):
    return xr.DataArray(np.asarray(values, dtype=float), dims=dimension, attrs={"units": unit})


def derivative(function, x, step=1e-3):
    """A centred difference of fourth order, with a step that is a fraction of x."""
    near, far = (function(x * (1 + n * step)) - function(x * (1 - n * step)) for n in (1, 2))
    return (8 * near - far) / (12 * step * x)


def integral(function, edges):
    """Gauss-Legendre quadrature on each of the intervals between the edges."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    edges = np.asarray(edges)[:, None]
    half = np.diff(edges, axis=0) / 2
    return float(np.asarray(function((edges[:-1] + half * (1 + nodes)).ravel())) @ (half * weights).ravel())
