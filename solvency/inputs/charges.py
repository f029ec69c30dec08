"""The standard formula's modules and sub-modules, under the names that the `Charges` sheet uses."""

from typing import Literal, NamedTuple

Combination = Literal["correlated", "independent", "sum", "worst"]


class Module(NamedTuple):
    label: str
    article: str  # of Delegated Regulation 2015/35, unless it says otherwise
    combination: Combination | None = None  # of its parts; None where it has none


def _life_like(parent: str, articles: tuple[str, ...]) -> dict[str, Module]:
    mortality, longevity, disability, expense, revision, lapse = articles
    return {
        f"{parent}.mortality": Module("Mortality", mortality),
        f"{parent}.longevity": Module("Longevity", longevity),
        f"{parent}.disability": Module("Disability and morbidity", disability),
        f"{parent}.expense": Module("Expense", expense),
        f"{parent}.revision": Module("Revision", revision),
        f"{parent}.lapse": Module("Lapse", lapse, "worst"),
        f"{parent}.lapse.up": Module("Lapse rates rise", lapse),
        f"{parent}.lapse.down": Module("Lapse rates fall", lapse),
        f"{parent}.lapse.mass": Module("Mass lapse", lapse),
    }


_NATURAL, _MAN_MADE = "non_life.catastrophe.natural", "non_life.catastrophe.man_made"

# Each module is followed by its parts.
MODULES: dict[str, Module] = {
    "market": Module("Market risk", "164", "correlated"),
    "market.interest": Module("Interest rates", "165", "worst"),
    "market.interest.down": Module("Rates fall", "167"),
    "market.interest.up": Module("Rates rise", "166"),
    "market.equity": Module("Equity", "168", "correlated"),
    "market.equity.type_1": Module("Type 1 equities", "169(1)"),
    "market.equity.type_2": Module("Type 2 equities", "169(2)"),
    "market.equity.infrastructure": Module("Infrastructure projects", "169(3)"),
    "market.equity.infrastructure_corporate": Module("Infrastructure corporates", "169(4)"),
    "market.property": Module("Property", "174"),
    "market.spread": Module("Spread", "175", "sum"),
    "market.spread.bonds": Module("Bonds and loans", "176, 180"),
    "market.spread.securitisations": Module("Securitisations", "178"),
    "market.spread.credit_derivatives": Module("Credit derivatives", "179"),
    "market.concentration": Module("Concentration", "182-187"),
    "market.currency": Module("Currency", "188"),
    "default": Module("Counterparty default risk", "189", "correlated"),
    "default.type_1": Module("Type 1 exposures", "200-201"),
    "default.type_2": Module("Type 2 exposures", "202"),
    "life": Module("Life underwriting risk", "136", "correlated"),
    **_life_like("life", ("137", "138", "139", "140", "141", "142")),
    "life.catastrophe": Module("Catastrophe", "143"),
    "health": Module("Health underwriting risk", "144", "correlated"),
    "health.non_slt": Module("Similar to non-life", "145", "independent"),
    "health.non_slt.premium_reserve": Module("Premium and reserve", "146-148"),
    "health.non_slt.lapse": Module("Lapse", "150"),
    "health.slt": Module("Similar to life", "151", "correlated"),
    **_life_like("health.slt", ("152", "153", "154-156", "157", "158", "159")),
    "health.catastrophe": Module("Catastrophe", "160", "independent"),
    "health.catastrophe.mass_accident": Module("Mass accident", "161"),
    "health.catastrophe.concentration": Module("Accident concentration", "162"),
    "health.catastrophe.pandemic": Module("Pandemic", "163"),
    "non_life": Module("Non-life underwriting risk", "114", "correlated"),
    "non_life.premium_reserve": Module("Premium and reserve", "115-117"),
    "non_life.lapse": Module("Lapse", "118"),
    "non_life.catastrophe": Module("Catastrophe", "119", "correlated"),
    _NATURAL: Module("Natural", "120", "independent"),
    f"{_NATURAL}.windstorm": Module("Windstorm", "121"),
    f"{_NATURAL}.earthquake": Module("Earthquake", "122"),
    f"{_NATURAL}.flood": Module("Flood", "123"),
    f"{_NATURAL}.hail": Module("Hail", "124"),
    f"{_NATURAL}.subsidence": Module("Subsidence", "125"),
    "non_life.catastrophe.non_proportional_property": Module("Non-proportional property", "127"),
    _MAN_MADE: Module("Man-made", "128", "independent"),
    f"{_MAN_MADE}.motor": Module("Motor liability", "129"),
    f"{_MAN_MADE}.marine": Module("Marine", "130"),
    f"{_MAN_MADE}.aviation": Module("Aviation", "131"),
    f"{_MAN_MADE}.fire": Module("Fire", "132"),
    f"{_MAN_MADE}.liability": Module("Liability", "133"),
    f"{_MAN_MADE}.credit": Module("Credit and suretyship", "134"),
    "non_life.catastrophe.other": Module("Other", "135"),
    "intangible": Module("Intangible asset risk", "203"),
    "operational": Module("Operational risk", "204"),
    "adjustment.technical_provisions": Module("Loss absorbency of technical provisions", "206"),
    "adjustment.deferred_taxes": Module("Loss absorbency of deferred taxes", "207"),
    "ring_fenced": Module("Aggregation of ring-fenced funds", "217"),
    "occupational_pensions": Module("Occupational pension business", "4 of Directive 2003/41"),
    "add_on": Module("Capital add-on", "37 of the Directive"),
}

BASIC_MODULES = ("market", "default", "life", "health", "non_life")

PARTS: dict[str, tuple[str, ...]] = {
    parent: tuple(key for key in MODULES if key.rpartition(".")[0] == parent) for parent in MODULES
}
