"""Text to SI. Numbers and units are parsed apart, because pint alone reads "1,5 m" as 15 m."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import cache, lru_cache
from typing import Any, NamedTuple

from column.errors import InputError

EXAMPLE = '"0.3 m/s"'
NOT_A_DATE = 'it is a date. Give a quantity; a time is a duration since the start, like "6 h".'

_SYMBOLS = {"[mass]": "kg", "[substance]": "mol", "[decay]": "Bq", "[temperature]": "K"}
_SYMBOLS |= {"[length]": "m", "[time]": "s"}


@dataclass(frozen=True)
class Unit:
    """A product of powers of kg, mol, Bq, K, m and s. It prints as UDUNITS text."""

    powers: tuple[float, ...] = (0,) * len(_SYMBOLS)

    def __mul__(self, other: Unit) -> Unit:
        return Unit(tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __truediv__(self, other: Unit) -> Unit:
        return Unit(tuple(a - b for a, b in zip(self.powers, other.powers, strict=True)))

    def __str__(self) -> str:
        return _text(self.powers)


@cache
def _text(powers: tuple[float, ...]) -> str:
    terms = sorted(zip(_SYMBOLS.values(), powers, strict=True), key=lambda term: term[1] < 0)
    text = " ".join(name if power == 1 else f"{name}{power:g}" for name, power in terms if power)
    return {"": "1", "kg m-1 s-2": "Pa"}.get(text, text)


class Conversion(NamedTuple):
    """The SI value is `scale * value + offset`, in `unit`."""

    scale: float
    offset: float
    unit: Unit


@cache
def registry() -> Any:
    """A private pint registry, so that the user's own stays untouched."""
    import pint

    units: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in ("ppb = 1e-9 = ppbv", "ppmv = 1e-6", "pptv = 1e-12", "decay_ = [decay]"):
        units.define(definition)
    return units


# Spellings that pint lacks, or reads as something else: a millibarn, 1/N_A moles, a plain frequency.
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"#|\bparticles?\b", "count"),
        (r"\bmb\b", "mbar"),
        (r"\bdeg(?:rees?)?[ _]?([CF])\b", r"deg\1"),
        (r"\b(?:degrees?_)?Celsius\b", "degC"),
        (r"\bdeg(?:rees?)?[ _]?K\b", "K"),
        (r"(?<=[^\W\d])([-+]?\d+(?:\.\d+)?)", r"**\1"),  # m2, s-1
        (r"\.(?=[^\W\d])", " "),  # kg.m-3
    ]
]
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−·⋅μ", "0123456789--**µ")
_EXPONENT = re.compile(r"(?:\*\*|\^)\s*(?:\(\s*[-+]?\d+(?:\.\d+)?\s*\)|[-+]?\d+(?:\.\d+)?)")
_NUMBER = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf(?:inity)?|nan)\b))(.*)", re.S)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Conversion:
    """Read a unit written in the style of pint ("m/s^2") or of UDUNITS ("m s-2")."""
    spelled = text.strip().translate(_SUPERSCRIPTS)
    if spelled in ("", "1"):
        return Conversion(1.0, 0.0, Unit())
    for pattern, replacement in _RESPELLINGS:
        spelled = pattern.sub(replacement, spelled)
    spelled = re.sub(r"^(?:1\s*)?/", "count/", spelled)
    unknown = InputError(f'{text!r} is not a unit that is understood. Write it like "m/s" or "kg m-3".')
    if re.search(r"[^\w\s*/()%°]|\d", _EXPONENT.sub("", spelled)):
        raise unknown
    units = registry()
    try:
        parsed = units.parse_units(spelled)
        zero, one = (units.Quantity(value, parsed) for value in (0.0, 1.0))
        # Activity keeps a dimension of its own, so that results come back in Bq and not in s-1.
        decays = sum(power for name, power in one.unit_items() if name.endswith(("becquerel", "curie")))
        offset, base = zero.to_base_units().magnitude, (one - zero).to_base_units()
        dimensions = dict((base * units.Quantity(1.0, "decay_ * s") ** decays).dimensionality)
    except Exception as error:  # pint raises whatever its tokenizer and evaluator do
        raise unknown from error
    if not dimensions.keys() <= _SYMBOLS.keys() or (offset and dimensions != {"[temperature]": 1}):
        raise InputError(f'{text!r} means {parsed}, which has no use here. Degrees Celsius are "degC".')
    powers = tuple(dimensions.get(dimension, 0) for dimension in _SYMBOLS)
    # 15 digits drop the noise of pint's chained factors, so that "5 cm-3" is exactly 5e6.
    return Conversion(float(f"{base.magnitude:.15g}"), float(f"{offset:.15g}"), Unit(powers))


@lru_cache(maxsize=1024)
def parse_quantity(text: str) -> tuple[float, Unit | None]:
    """The SI value and unit of text such as "25 µm". A bare number has the unit None."""
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if not match:
        raise InputError(f"it does not start with a number. Write one with its unit, like {EXAMPLE}.")
    number, rest = float(match[1]), match[2].strip()
    if re.match(r",\s*\d", rest):
        raise InputError("a comma in a number is ambiguous. Use a decimal point and no thousands separator.")
    if re.match(r"-\d\d-\d\d", rest):
        raise InputError(NOT_A_DATE)
    if not rest:
        return number, None
    scale, offset, unit = parse_unit(rest.removeprefix("*"))
    # In decimal, so that "25 um" is the very same number as "2.5e-5 m".
    return float(Decimal(repr(number)).fma(Decimal(repr(scale)), Decimal(repr(offset)), Context(prec=40))), unit
