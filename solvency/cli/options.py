"""The options that commands share."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from solvency.analyses import assessment
    from solvency.api.inputs import Inputs
    from solvency.inputs.sheet import BalanceSheet

File = Annotated[
    Path, Argument(metavar="FILE", readable=False, help="A balance sheet: a workbook or CSV file.")
]
Folder = Annotated[
    Path | None, Option("--output", "-o", metavar="DIR", help="Write PDF, Excel and JSON there.")
]
Json = Annotated[bool, Option("--json", help="Print JSON alone, one line for each input.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.", show_default=False)
]
Assumptions = Annotated[
    Path | None,
    Option(metavar="FILE.toml", readable=False, help="Assumptions to lay over the defaults."),
]
Liabilities = Annotated[
    Path | None,
    Option(metavar="FILE", readable=False, help="The liabilities of S.02.01.02, if kept apart."),
]
Mapping = Annotated[
    Path | None,
    Option(metavar="FILE", readable=False, help="Your own types for a statement's labels."),
]
_ASSETS = "S.06.02, a Tripartite Template or a holdings export, in place of totals. Repeatable."
Assets = Annotated[list[Path] | None, Option(metavar="FILE", readable=False, help=_ASSETS)]
_CURVE = "EIOPA's monthly workbook, a file of maturities and rates, or a flat rate such as 2%."
_PRECISION = (
    "Run until the SCR's standard error is this small, such as 0.05%, or up to --scenarios: "
    "10,000,000 unless given."
)
_ADJUSTMENT = "Discount technical provisions with the volatility adjustment."


def text_option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text, show_default=False)


Decimal = Annotated[
    str | None, text_option("point|comma", "The decimal mark, where 1.330 could be either.")
]
DateOrder = Annotated[
    str | None, text_option("dmy|mdy", "Day or month first, where 03/04/2030 could be either.")
]
Encoding = Annotated[
    str | None, text_option("NAME", "The code page of text that is not Unicode, such as cp1250.")
]


@dataclasses.dataclass(frozen=True)
class ReadingOptions:
    """The options that say how to read a balance sheet, and what goes with it."""

    assumptions: Assumptions = None
    curve: Annotated[str | None, text_option("FILE|RATE", _CURVE)] = None
    adjustment: Annotated[
        bool | None, Option("--va/--no-va", help=_ADJUSTMENT, show_default=False)
    ] = None
    rules: Annotated[
        str | None, text_option("2016|2027", "The rulebook, if not the valuation date's.")
    ] = None
    liabilities: Liabilities = None
    assets: Assets = None
    mapping: Mapping = None
    amounts: Annotated[
        str | None, text_option("HEADING", "The column of a statement's amounts to read.")
    ] = None
    policies: Annotated[
        Path | None,
        Option(metavar="FILE", readable=False, help="Life policies, in place of their sheet."),
    ] = None
    company: Annotated[
        str | None, text_option("NAME", "The insurer's name, or which of several to read.")
    ] = None
    date: Annotated[str | None, text_option("YYYY-MM-DD", "The valuation date.")] = None
    currency: Annotated[str | None, text_option("CODE", "The reporting currency.")] = None
    unit: Annotated[
        str | None, text_option("N", "The multiple that amounts are in, such as 1000.")
    ] = None
    decimal: Decimal = None
    date_order: DateOrder = None
    encoding: Encoding = None

    def inputs(self, file: Path) -> "Inputs":
        from solvency.api.inputs import gather

        return gather(lambda: self.loaded(file), self.assumptions, self.curve, self.rules)

    def loaded(self, file: Path) -> "BalanceSheet":
        from solvency.api.inputs import load

        return load(
            file,
            liabilities=self.liabilities,
            assets=self.assets or (),
            mapping=self.mapping,
            amounts=self.amounts,
            policies=self.policies,
            company=self.company,
            date=self.date,
            currency=self.currency,
            unit=self.unit,
            volatility_adjustment=self.adjustment,
            decimal=self.decimal,
            date_order=self.date_order,
            encoding=self.encoding,
        )


@dataclasses.dataclass(frozen=True)
class SamplingOptions:
    """The options that say which scenarios to draw."""

    scenarios: Annotated[
        int | None, text_option("N", "How many years to simulate; 131,072 or more unless given.")
    ] = None
    seed: Annotated[int | None, text_option("N", "The random seed; 1 unless given.")] = None
    precision: Annotated[str | None, text_option("SHARE", _PRECISION)] = None
    sampler: Annotated[
        str | None, text_option("precise|plain", "Plain Monte Carlo is the reference.")
    ] = None

    def chosen(self) -> "assessment.Sampling":
        from solvency.analyses import assessment

        return assessment.Sampling.of(**dataclasses.asdict(self))


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each dataclass among a command's parameters as one option for each field."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def regrouped(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
        command(**given)

    keywords = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]
    regrouped.__annotations__ = {each.name: each.annotation for each in keywords}
    regrouped.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    return regrouped
