"""Water from visibility, and its spectra."""

import numpy as np
import pytest
from scipy.special import gammainc

from cases.klemm2005 import droplet_spectrum, liquid_water_content
from cases.klemm2005.droplets import CHANNELS, waldstein_classes
from column import InputError, SizeBins, along


@pytest.mark.parametrize(
    ("relation", "visibility", "grams"),
    [("waldstein", 100, 0.2158), ("pahl", 100, 0.1950), ("kunkel", 377.4, 0.05), ("kunkel", 49.76, 0.5)],
)
def test_visibility(relation, visibility, grams):
    assert 1000 * float(liquid_water_content(f"{visibility} m", relation)) == pytest.approx(grams, rel=3e-4)


def test_table_1_integrates_into_its_classes():
    grams = 1000 * waldstein_classes(CHANNELS).sum("diameter")
    np.testing.assert_allclose(grams, [0.042, 0.146, 0.253, 0.336, 0.448, 0.533, 0.631, 0.722], atol=6e-4)


def test_a_spectrum_has_the_water_and_the_shape_of_the_nearest_class():
    water = along("record", [f"{grams} g/m^3" for grams in (0.001, 0.05, 0.15, 0.75, 3)])
    spectrum = droplet_spectrum(water)
    np.testing.assert_allclose(spectrum.sum("diameter"), water)
    rows = waldstein_classes(CHANNELS).transpose("diameter", "row").values[:, [0, 0, 1, 7, 7]]
    np.testing.assert_allclose(spectrum / water, rows / rows.sum(axis=0))


def test_deirmendjian_is_a_gamma_distribution():
    edges = ["0.1 um", "12.89 um", "20 um", "200 um"]
    below = droplet_spectrum("1 kg/m^3", "deirmendjian", bins=SizeBins(ambient_diameter=edges)).cumsum()
    assert float(below[0]) == pytest.approx(0.5, abs=1e-3)  # the mass-median diameter
    assert float(below[1]) == pytest.approx(gammainc(10, 1.5 * 10), rel=1e-6)


def test_counts_become_water():
    counts = along("diameter", ["10 um", "20 um"]).copy(data=[8.0, 3.0]).assign_attrs(units="cm-3")
    np.testing.assert_allclose(droplet_spectrum("1 kg/m^3", counts), [0.25, 0.75])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: liquid_water_content("0 m"), "more than 0 m"),
        (lambda: liquid_water_content("1 km", "best"), "Choose from"),
        (lambda: droplet_spectrum("-1 g/m^3"), "negative"),
        (lambda: droplet_spectrum("1 g/m^3", bins=SizeBins(dry_diameter=["1 um", "2 um"])), "ambient_diameter"),
        (lambda: droplet_spectrum("1 g/m^3", along("diameter", ["9 um"]).assign_attrs(units="cm-3 um-1")), "widths"),
        (lambda: droplet_spectrum("1 g/m^3", along("diameter", ["9 m"]).assign_attrs(units="cm-3")), "its unit"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(InputError, match=words):
        make()
