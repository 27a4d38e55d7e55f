"""Other ways to solve a column with K = χ z that loses particles by settling alone.

SciPy's integrators get the same fitted fluxes as aerocolumn, assembled in NumPy, and an exact Jacobian.
"""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import integrate, sparse

Array = NDArray[np.float64]


class Problem(NamedTuple):
    faces: Array
    chi: float
    settling: float
    start: Array
    source: Array | float = 0.0

    @property
    def centres(self) -> Array:
        return (self.faces[1:] + self.faces[:-1]) / 2

    def bands(self) -> Array:
        """The operator's upper, main and lower diagonals, in LAPACK's banded layout."""
        widths, w = np.diff(self.faces), self.settling
        up = w / np.expm1(w * np.diff(np.log(self.centres)) / self.chi)
        bands = np.zeros((3, len(widths)))
        bands[0, 1:], bands[2, :-1] = (up + w) / widths[:-1], up / widths[1:]
        bands[1] = -(np.append(up, 0) + np.append(w, up + w)) / widths
        return bands


def lsoda(problem: Problem, times: Array, rtol: float) -> Array:
    """Through `odeint`, which has less overhead than `solve_ivp`."""
    bands = problem.bands()
    upper, main, lower = bands[0, 1:], bands[1], bands[2, :-1]

    def tendency(c: Array, _: float) -> Array:
        change = main * c + problem.source
        change[:-1] += upper * c[1:]
        change[1:] += lower * c[:-1]
        return change

    options = {"ml": 1, "mu": 1, "rtol": rtol, "atol": rtol * _scale(problem), "mxstep": 10**5}
    return integrate.odeint(tendency, problem.start, np.append(0, times), Dfun=lambda *_: bands, **options)[1:]


def bdf(problem: Problem, times: Array, rtol: float) -> Array:
    matrix = sparse.dia_array((problem.bands(), [1, 0, -1]), shape=(len(problem.start),) * 2).tocsc()
    options = {"jac": matrix, "rtol": rtol, "atol": rtol * _scale(problem)}
    return integrate.solve_ivp(lambda _, c: matrix @ c, (0, times[-1]), problem.start, "BDF", times, **options).y.T


def _scale(problem: Problem) -> float:
    """The concentration of the starting burden, or of half an hour's emission, when well mixed."""
    return float((problem.start + 1800 * problem.source) @ np.diff(problem.faces) / problem.faces[-1])


def steps(times: Array, count: int, power: float) -> list[Array]:
    """`count` steps up to each output, equal in the `power`th root of the time since the puff."""
    roots = np.append(0, times) ** (1 / power)
    return [np.diff(np.linspace(*roots[i : i + 2], count + 1) ** power) for i in range(len(times))]


def climlab(problem: Problem, schedule: list[Array]) -> Array:
    """Its array functions with the banded solver: backward Euler, without the overhead of a Process."""
    with warnings.catch_warnings(action="ignore"):  # about its Fortran extensions, which are not used here
        from climlab.dynamics.adv_diff_numerics import advdiff_tridiag, implicit_step_forward

    faces, drift = problem.faces, np.full(len(problem.faces), -problem.settling)
    matrix = advdiff_tridiag(problem.centres, faces, problem.chi * faces, drift, use_banded_solver=True)
    matrix[1, 0] -= problem.settling / faces[1]
    state, states = problem.start, []
    for interval in schedule:
        for step in interval:
            state = implicit_step_forward(state, matrix, 0.0, step, use_banded_solver=True)
        states.append(state)
    return np.array(states)


def fipy(problem: Problem, schedule: list[Array]) -> Array:
    """Crank-Nicolson with a direct solver, after two backward Euler steps that damp the puff's ringing."""
    import fipy as fp

    mesh = fp.Grid1D(dx=np.diff(problem.faces))
    state = fp.CellVariable(mesh=mesh, value=problem.start.copy())
    k = fp.FaceVariable(mesh=mesh, value=problem.chi * problem.faces)
    fallout = fp.CellVariable(mesh=mesh, value=0.0)
    fallout[0] = problem.settling / problem.faces[1]
    terms = fp.DiffusionTerm(k) + fp.ExponentialConvectionTerm((problem.settling,)) - fp.ImplicitSourceTerm(fallout)
    equation, solver = fp.TransientTerm() == terms, fp.LinearLUSolver(tolerance=1e-12)
    states, taken = [], 0
    for interval in schedule:
        for step in interval:  # half a backward Euler step, extrapolated, is one of Crank-Nicolson
            before, damping = state.value.copy(), (taken := taken + 1) <= 2
            equation.solve(state, dt=step if damping else step / 2, solver=solver)
            state.value = state.value if damping else 2 * state.value - before
        states.append(state.value.copy())
    return np.array(states)
