"""The keys of the assumptions file and their valid ranges. `defaults.toml` gives the reasons."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from solvency.inputs.countries import MIXED, is_country
from solvency.inputs.ratings import RATINGS
from solvency.inputs.types import TYPES
from solvency.problems import suggestion

FORMAT = 1
SHAPE_KEYS = ("volatility", "jump_rate", "jump_mean", "jump_volatility")  # of a price driver

Level = Annotated[float, Field(ge=0.5, le=0.9999)]
Share = Annotated[float, Field(ge=0, le=1)]
Volatility = Annotated[float, Field(ge=0, le=2)]
Skew = Annotated[float, Field(ge=0, le=2)]
Duration = Annotated[float, Field(ge=0, le=50)]
Rate = Annotated[float, Field(ge=-1, le=1)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )


class Levels(Section):
    scr: Level
    mcr: Level
    value_at_risk: Level
    expected_shortfall: Level


class PriceDriver(Section):
    """ln(S₁/S₀) = log_drift + volatility Z + a Poisson number of normal jumps.

    Joint jumps come with the other drivers' moves, and their mean is taken off, so that they
    change the shape of the law alone.
    """

    log_drift: Rate
    volatility: Volatility
    jump_rate: Annotated[float, Field(ge=0, le=500)] = 0.0
    jump_mean: Annotated[float, Field(ge=-3, le=3)] = 0.0
    jump_volatility: Volatility = 0.0
    jumps: Literal["independent", "joint"] = "independent"
    own_volatility: Volatility = 0.0  # of a named company's shares against the index

    @property
    def merton(self) -> dict[str, float]:
        """The law by itself in Merton's terms, where the jumps come on top of the drift."""
        offset = self.jump_rate * self.jump_mean if self.jumps == "joint" else 0.0
        terms = {key: getattr(self, key) for key in SHAPE_KEYS}
        return {"log_drift": self.log_drift - offset, **terms}


class LargeShares(Section):
    large_share: Share
    most: Annotated[int, Field(ge=0, le=500)]


class ImpliedVolatility(Section):
    volatility: Volatility
    reversion: Annotated[float, Field(ge=0, le=100)]
    correlation: Rate


class CurrencyTerms(Section):
    """Against the euro. All but the volatility are correlations with independent factors."""

    volatility: Volatility
    shares: Rate
    factor_1: Rate
    factor_2: Rate
    factor_3: Rate
    factor_4: Rate

    @property
    def loadings(self) -> tuple[float, ...]:
        return self.shares, self.factor_1, self.factor_2, self.factor_3, self.factor_4

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if (total := sum(each**2 for each in self.loadings)) > 1 + 1e-9:
            raise ValueError(
                f"has correlations whose squares add up to {total:.3g}, which is over 1. Move "
                "shares or a factor towards zero."
            )
        return self


class ExchangeRates(Section):
    by_history: bool
    peg_volatility: Volatility
    anchors: dict[str, Literal["EUR", "USD", "none"]]
    currencies: dict[str, CurrencyTerms]

    @model_validator(mode="after")
    def _anchors_are_free(self) -> Self:
        if tied := [code for code in ("EUR", "USD") if self.anchors.get(code, "none") != "none"]:
            raise ValueError(f"gives {tied[0]} an anchor, but it is one itself. Remove that key.")
        return self


class Factor(Section):
    """dx = speed (mean − x) dt + volatility x^exponent dW."""

    start: Rate
    mean: Rate
    speed: Annotated[float, Field(ge=0, le=100)]
    volatility: Volatility
    exponent: Annotated[float, Field(ge=0, le=1.5)] = 0.5

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        if self.exponent > 0 and min(self.start, self.mean) < 0:
            raise ValueError(
                "has a negative start or mean, which needs exponent = 0. Negative rates need "
                "neither: the curve is fitted by a shift."
            )
        return self


class Rates(Section):
    factors: Annotated[list[Factor], Field(max_length=5)]


class RatingTerms(Section):
    spread: Rate
    widening: Share
    default_probability: Annotated[float, Field(ge=0, lt=1)]
    widening_only: bool = False


class CreditTerms(Section):
    loss_given_default: Share
    spread_scale: Annotated[float, Field(ge=0, le=20)] = 0.0


class CountryTerms(Section):
    spread: Rate
    widening: Share


class GovernmentModel(Section):
    at_risk: bool
    benchmark: str
    skew: Skew
    widening_per_spread: Annotated[float, Field(ge=0, le=100)]
    largest_widening: Share
    countries: dict[str, CountryTerms]
    mix: dict[str, Share]

    @model_validator(mode="after")
    def _countries_are_known(self) -> Self:
        for code in (self.benchmark, *self.countries):
            if not is_country(code):
                raise ValueError(f'has the unknown country "{code}". Use a code such as IT.')
        for code in sorted(self.mix.keys() - {self.benchmark, *self.countries}):
            if self.mix[code]:
                raise ValueError(
                    f'has "{code}" in its mix, but no terms for it. Set '
                    f"credit.governments.countries.{code}.spread and .widening."
                )
        if abs((total := sum(self.mix.values())) - 1) > 1e-9:
            raise ValueError(f"has a mix that adds up to {total:.6g}. Make it add up to 1.")
        return self

    def history(self, country: str) -> tuple[float, float]:
        """The usual spread and the widening of a country or of the mix; nil where there is none."""
        shares = self.mix if country == MIXED else {country: 1.0}
        at_risk = self.countries.keys() - {self.benchmark} if self.at_risk else ()
        own = [(share, self.countries[code]) for code, share in shares.items() if code in at_risk]
        return sum(s * terms.spread for s, terms in own), sum(
            s * terms.widening for s, terms in own
        )


class CreditModel(Section):
    spread_skew: Skew
    spread_reversion: Share
    default_correlation: Annotated[float, Field(ge=0, le=0.99)]
    large_issuer_share: Share
    most_issuers: Annotated[int, Field(ge=0, le=500)]
    ratings: dict[str, RatingTerms]
    types: dict[str, CreditTerms]
    transitions: dict[str, dict[str, Share]]
    governments: GovernmentModel

    @model_validator(mode="after")
    def _chances_add_up(self) -> Self:
        for key, chances in self.transitions.items():
            total = sum(chances.values()) + self.ratings[key].default_probability
            if total > 1 and not self.ratings[key].widening_only:
                raise ValueError(
                    f"gives {key} chances of default and of another rating that add up to "
                    f"{total:.4g}. Lower credit.transitions.{key}, to a total of at most 1."
                )
        return self


class NonLifeTerms(Section):
    premium: Share
    reserve: Share
    catastrophe: Annotated[float, Field(ge=0, le=100)]
    duration: Duration


class LifeTerms(Section):
    longevity: Share = 0.0
    mortality: Share = 0.0
    morbidity: Share = 0.0
    lapse: Share = 0.0
    expense: Share = 0.0
    revision: Share = 0.0
    life_catastrophe: Share = 0.0
    duration: Duration


class FutureProfit(Section):
    lapse: Share


class Operational(Section):
    life_premium: Share
    non_life_premium: Share
    life_provisions: Share
    non_life_provisions: Share
    unit_linked_provisions: Share


class ParticipatingLines(Section):
    with_profit: Share
    annuities: Share
    protection: Share
    health_similar_to_life: Share
    unit_linked: Share
    life: Share | None = None


class Participation(Section):
    lines: ParticipatingLines
    risks: dict[str, Share]
    investments: Share | None = None
    entered: Share | None = None


class Absorption(Section):
    bounded: bool
    limit: Share


class Inflation(Section):
    """A surprise in the year's rate, of which the share `persistence` is left each year after."""

    volatility: Annotated[float, Field(ge=0, le=0.5)]
    skew: Skew
    persistence: Annotated[float, Field(gt=0, lt=1)]


class Reinsurance(Section):
    loading: Annotated[float, Field(ge=0, le=20)]


class MostDrawn(Section):
    given: Annotated[int, Field(ge=1, le=100)]
    typical: Annotated[int, Field(ge=1, le=100)]


class Peril(Section):
    frequency: Annotated[float, Field(ge=0.01, le=20)]
    tail_index: Annotated[float, Field(ge=0.5, le=10)]
    largest: Annotated[float, Field(ge=250, le=100_000)]


class TriangleTerms(Section):
    factor: Annotated[float, Field(gt=0, le=5)]
    usual_deviation: Annotated[float, Field(gt=0, le=1)]


class Insurance(Section):
    own_data: bool
    inflation: Inflation
    profit_share: Share
    absorption: Absorption
    participation: Participation
    skew: dict[str, Skew]
    non_life: dict[str, NonLifeTerms]
    loss_ratio: dict[str, Annotated[float, Field(ge=0, le=3)]]
    reinsurance: Reinsurance
    most_drawn: MostDrawn
    perils: dict[str, Peril]
    triangles: TriangleTerms
    life: dict[str, LifeTerms]
    future_profit: FutureProfit
    operational: Operational


class Expenses(Section):
    initial: Annotated[float, Field(ge=0)]
    yearly: Annotated[float, Field(ge=0)]
    of_premium: Share
    inflation: Annotated[float, Field(ge=-0.1, le=0.25)]


class Commission(Section):
    first_year: Annotated[float, Field(ge=0, le=3)]
    renewal: Share


class Surrender(Section):
    rule: Literal["reserve", "premiums", "none"]
    interest: Annotated[float, Field(ge=-0.02, le=0.15)]
    charge: Share


class PolicyTerms(Section):
    in_reporting_unit: bool
    future_business: bool
    claims: Literal["start of month", "end of month"]
    annuities: Literal["in advance", "in arrears"]
    discounting: Literal["curve", "whole years"]
    table_year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    expenses: Expenses
    commission: Commission
    surrender: Surrender


class Copula(Section):
    family: Literal["gaussian", "student"]
    degrees_of_freedom: Annotated[float, Field(ge=2, le=1000)]
    scope: Literal["markets", "all"]


class Part(Section):
    """A share of a template row, and the terms that stand in for it."""

    share: Share
    type: str | None = None
    rating: str | None = None
    duration: Duration | None = None

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        simple = [name for name, kind in TYPES.items() if kind.is_asset and not kind.is_derivative]
        for name, given, known in (("type", self.type, simple), ("rating", self.rating, RATINGS)):
            if given is not None and given not in known:
                raise ValueError(f'has the unknown {name} "{given}". {suggestion(given, known)}')
        return self


class MakeUp(Section):
    parts: list[Part]

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        total = sum(part.share for part in self.parts)
        if abs(total - 1) > 1e-9:
            raise ValueError(f"has shares that add up to {total:.6g}. Make them add up to 1.")
        return self


class PremiumMultiples(Section):
    best_estimate: Annotated[float, Field(ge=0, le=100)]
    risk_margin: Annotated[float, Field(ge=0, le=1000)]


class Equalisation(Section):
    receivables: Annotated[float, Field(ge=0)]
    risk_margin: Annotated[float, Field(ge=0)]
    premium: Share
    reserve: Share
    owed_by_fund: Share


class Range(Section):
    low: Share
    high: Annotated[float, Field(ge=1, le=100)]


class TemplateStandIns(Section):
    non_life_bond_duration: Duration
    life_bond_duration: Duration
    matching: Annotated[float, Field(ge=0, le=2)]
    margin_weight: Share
    life_risk_per_margin: Annotated[float, Field(ge=0, le=100)]
    retention: Share
    profit_sharing: Share
    recoverable_tax: Share
    counterparties: Annotated[float, Field(ge=1, le=1000)]
    non_life_premium: PremiumMultiples
    medical_premium: PremiumMultiples
    equalisation: Equalisation
    range: Range
    range_without_volumes: Range
    rows: dict[str, MakeUp]


class StandIns(Section):
    durations: dict[str, Duration]
    template: TemplateStandIns


class UnsplitMinimum(Section):
    provisions: Share
    premium: Share


class FormulaTerms(Section):
    tax_rate: Share
    recoverable_tax: Share
    loan_to_value: Annotated[float, Field(gt=0, le=2)]
    largest_fire: Annotated[float, Field(ge=0, le=100)]
    largest_credits: Annotated[float, Field(ge=0, le=100)]
    unsplit_correlation: Share
    unsplit_mcr: dict[str, UnsplitMinimum]
    euro: dict[str, Annotated[float, Field(gt=0)]]


class VolatilityAdjustment(Section):
    simulated: bool
    spread: dict[str, Annotated[float, Field(ge=-0.01, le=0.05)]]
    sensitivity_ratio: dict[str, Share]
    size: dict[str, Annotated[float, Field(ge=-0.01, le=0.05)]]
    country_spread: Annotated[float, Field(ge=0, le=0.1)]
    country_debt_share: Share


class RiskMargin(Section):
    simulated: bool


class Purchase(Section):
    duration: Duration | None = None
    rating: Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "unrated"] | None = None


class Hedge(Section):
    volatility_premium: Rate


class Prudence(Section):
    apply: bool
    concentration: bool
    sub_investment_grade: Share
    minimum: dict[str, Share]
    maximum: dict[str, Share]


class Report(Section):
    simulated_template: bool


class Assumptions(Section):
    format: int
    preset: Literal["history", "formula"]
    levels: Levels
    drivers: dict[str, PriceDriver]
    named_shares: LargeShares
    implied_volatility: ImpliedVolatility
    pegs: dict[str, Volatility]
    exchange_rates: ExchangeRates
    rates: Rates
    credit: CreditModel
    insurance: Insurance
    policies: PolicyTerms
    copula: Copula
    correlations: dict[str, dict[str, Rate]]
    stand_ins: StandIns
    formula: FormulaTerms
    volatility_adjustment: VolatilityAdjustment
    risk_margin: RiskMargin
    report: Report
    purchases: dict[str, Purchase]
    hedge: Hedge
    prudence: Prudence
