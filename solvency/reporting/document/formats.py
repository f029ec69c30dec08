"""How numbers are shown, as text and in Excel."""

import datetime
import math
from dataclasses import dataclass
from decimal import Decimal

from solvency.reporting.document.text import level

MINUS = "−"
_MULTIPLES = {1.0: "", 1e3: " thousand", 1e6: " million", 1e9: " billion", 1e12: " trillion"}
_DAY_ZERO = datetime.date(1899, 12, 30)
_SHORT_LABEL = 1e6  # amounts from here on are too long for a chart's labels


@dataclass(frozen=True)
class Format:
    """A way to round and write a number. Excel keeps the whole number behind what it shows."""

    decimals: int = 0  # negative rounds to tens, hundreds and so on
    percent: bool = False
    signed: bool = False
    zero: str | None = None  # stands for exactly zero
    missing: str = ""  # stands for None

    def text(self, value: float | None) -> str:
        if value is None:
            return self.missing
        if value == 0 and self.zero is not None:
            return self.zero
        rounded = round(100 * value if self.percent else value, self.decimals)
        sign = MINUS if rounded < 0 else "+" if rounded > 0 and self.signed else ""
        return f"{sign}{abs(rounded):,.{max(self.decimals, 0)}f}{'%' if self.percent else ''}"

    @property
    def excel(self) -> str:
        code = f"#,##0.{'0' * self.decimals}" if self.decimals > 0 else "#,##0"
        code += "%" if self.percent else ""
        return code if self.zero is None else f'{code};-{code};"{self.zero}"'


@dataclass(frozen=True)
class Exact(Format):
    """A parameter, with the digits that it was given."""

    def text(self, value: float | None) -> str:
        if value is None:
            return self.missing
        return f"{Decimal(f'{value + 0:.15g}'):,f}".replace("-", MINUS)

    @property
    def excel(self) -> str:
        return "General"


@dataclass(frozen=True)
class StandardError(Format):
    """A sampling error, which reads as zero only where there is none."""

    def text(self, value: float | None) -> str:
        if value and not round(value, self.decimals):
            return f"below {super().text(10.0**-self.decimals)}"
        return super().text(value)

    @property
    def excel(self) -> str:
        return Format(self.decimals + 2).excel


@dataclass(frozen=True)
class Ratio(Format):
    """Own funds over a requirement. A shortfall never rounds up to 100%."""

    percent: bool = True
    missing: str = "n/a"
    most: float = 100.0  # beyond this the requirement is next to nothing, and digits are noise

    def text(self, value: float | None) -> str:
        if value is not None and abs(value) > self.most:
            bound = super().text(math.copysign(self.most, value))
            return f"above {bound}" if value > 0 else f"below {bound}"
        if value is not None and 0.99 < value < 1:
            return Format(1, percent=True).text(min(value, 0.999))
        return super().text(value)


@dataclass(frozen=True)
class Probability(Format):
    """A simulated probability, which is never said to be 0% or 100%."""

    percent: bool = True
    least: float = 0.0  # the smallest that the scenarios can tell from zero

    @classmethod
    def from_scenarios(cls, scenarios: int) -> "Probability":
        # No event in n draws puts its probability under 3/n with 95% confidence. Twice that
        # allows for scenario weights of up to 2.
        bound = min(6 / scenarios, 0.5)
        step = 10 ** math.floor(math.log10(bound))
        least = math.ceil(bound / step) * step
        return cls(decimals=max(2, -math.floor(math.log10(100 * least) + 1e-9)), least=least)

    def text(self, value: float | None) -> str:
        if value is not None and value < self.least:
            return f"below {level(self.least)}"
        if value is not None and value > 1 - self.least:
            return f"above {level(1 - self.least)}"
        if value is not None and 0.001 <= value <= 0.999:  # more digits would be sampling noise
            return Format(2, percent=True).text(value)
        return super().text(value)

    @property
    def excel(self) -> str:
        low, high = f"[<{self.least:.10f}]", f"[>{1 - self.least:.10f}]"
        return f'{low}"{self.text(0)}";{high}"{self.text(1)}";{super().excel}'


@dataclass(frozen=True)
class PValue(Format):
    """A test's p-value, which is never said to be 0."""

    decimals: int = 3

    def text(self, value: float | None) -> str:
        least = 10.0**-self.decimals
        is_less = value is not None and value < least
        return f"<{super().text(least)}" if is_less else super().text(value)

    @property
    def excel(self) -> str:
        return f'[<{10.0**-self.decimals}]"{self.text(0)}";{super().excel}'


@dataclass(frozen=True)
class Day(Format):
    """A date, held as the number that Excel gives it."""

    @staticmethod
    def serial(date: datetime.date) -> int:
        return (date - _DAY_ZERO).days

    def text(self, value: float | None) -> str:
        return self.missing if value is None else str(_DAY_ZERO + datetime.timedelta(value))

    @property
    def excel(self) -> str:
        return "yyyy-mm-dd"


SHARE = Format(1, percent=True)
RATIO = Ratio()
EXACT = Exact()


def decimals_for(size: float, digits: int) -> int:
    """The decimals that show a number of this size to so many significant digits."""
    return digits - 1 - math.floor(math.log10(abs(size))) if size else 0


@dataclass(frozen=True)
class Money:
    """A currency in multiples of a unit, and the decimals that suit a balance sheet's size."""

    currency: str
    unit: float
    format: Format

    @classmethod
    def sized(cls, currency: str, unit: float, size: float) -> "Money":
        return cls(currency, unit, Format(max(decimals_for(size, 4), 0)))

    @property
    def label(self) -> str:
        """`EUR thousand`."""
        if self.unit in _MULTIPLES:
            return self.currency + _MULTIPLES[self.unit]
        return f"{self.currency} × {self.unit:,.12g}"

    def phrase(self, value: float, format: Format | None = None) -> str:
        """`EUR 1,250 thousand`."""
        number = (format or self.format).text(value)
        return f"{self.currency}\u00a0{number}{self.label.removeprefix(self.currency)}"

    def for_chart(self, size: float) -> tuple["Money", float]:
        """Larger multiples where amounts of this size are long, and what to divide them by."""
        divisor = 1.0
        if size >= _SHORT_LABEL:
            while size / divisor >= 1e4 and self.unit * divisor * 1e3 in _MULTIPLES:
                divisor *= 1e3
        format = Format(max(decimals_for(size / divisor, 4), 0))
        if divisor == 1 and format.decimals > self.format.decimals:
            format = self.format
        return Money(self.currency, self.unit * divisor, format), divisor
