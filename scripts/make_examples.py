"""Write the example workbooks in balance_sheets/. The insurers and their debtors are invented.

Each insurer is a function that adds rows to an `ExampleInsurer`. For a further column or sheet,
describe it in solvency/reporting/input_workbook/, then pass the column as a keyword or call `add`.
Amounts are in EUR thousands. Bonds, options and cash flows are valued on the shipped curves.
"""

import datetime
from pathlib import Path

from example_insurer import ExampleInsurer

FOLDER = Path(__file__).parents[1] / "balance_sheets"

BANK, OTHER_BANK = ({"issuer": name, "rating": "A"} for name in ("Pellworth Bank", "Quarnby Bank"))
REINSURER = {"issuer": "Ravensholt Re", "rating": "AA"}
OTHER_REINSURER = {"issuer": "Silvermere Re", "rating": "A"}
CAT_REINSURER = {"issuer": "Thornwick Re", "rating": "AA"}
MOTOR, FIRE, LIABILITY = "motor liability", "fire and property", "general liability"
PER_RISK, PER_EVENT = "excess of loss", "catastrophe excess of loss"
REINSTATED_ONCE = {"reinstatements": 1, "reinstatement_rate": 1.0}
# Each zone's share of the sums insured.
NORTH = {20: 0.12, 22: 0.14, 24: 0.1, 28: 0.1, 30: 0.16, 38: 0.1, 44: 0.1, 48: 0.1, 10: 0.08}
WEST = {33: 0.12, 34: 0.1, 40: 0.16, 42: 0.12, 45: 0.14, 47: 0.12, 52: 0.12, 58: 0.12}
SENIOR_NOTES = {"rating": "AAA", "duration": 2.2, "class": "sts senior"}
STRATEGIC = {"class": "strategic"}
MIXED_FUND = (
    ("equity", 0.30, {}),
    ("equity", 0.15, {"currency": "USD"}),
    ("government bond", 0.20, {"country": "FR", "duration": 7}),
    ("corporate bond", 0.30, {"rating": "A", "duration": 4.5}),
    ("cash", 0.05, {"rating": "A"}),
)
CREDIT_FUND = (
    ("corporate bond", 0.45, {"rating": "A", "duration": 4}),
    ("corporate bond", 0.40, {"rating": "BBB", "duration": 4}),
    ("corporate bond", 0.10, {"rating": "BB", "duration": 3}),
    ("cash", 0.05, {"rating": "A"}),
)
UNIT_FUNDS = (
    ("equity", 0.40, {}),
    ("equity", 0.25, {"currency": "USD"}),
    ("government bond", 0.20, {"country": "DE", "duration": 6}),
    ("corporate bond", 0.15, {"rating": "A", "duration": 4, "issuer": "Elvestrand Bank"}),
)
# An investment policy that all the insurers meet today.
LIMITS = {
    "cash": (0.02, 0.10),
    "deposit": (None, 0.05),
    "government bond": (0.35, 0.70),
    "corporate bond": (0.10, 0.35),
    "covered bond": (None, 0.10),
    "equity": (0.02, 0.15),
    "property": (0.02, 0.10),
    "fund": (None, 0.05),
}
OVERALL_LIMITS = {"turnover": (None, 0.20), "scr ratio": (1.5, None)}


def life():
    it = ExampleInsurer("Larkspur Life", mcr_floor=4000, adjusted=True)
    it.position("Current accounts", "cash", 46_300, **BANK)
    it.position("Term deposit", "deposit", 25_000, maturity=0.5, **OTHER_BANK)
    it.bonds("government bond", 1_130_000, (25, 20, 30, 15, 18, 12, 9, 8, 10, 14, 6, 22, 4, 28, 3))
    it.bonds("corporate bond", 470_000, (12, 10, 7, 14, 5, 9, 6, 8, 8, 15, 4, 3, 18, 6))
    it.bonds("covered bond", 135_000, (8, 11, 6))
    it.position("Home loans", "mortgage", 21_400, rating="A", duration=7.5, collateral=33_000)
    it.position("European shares", "equity", 118_600)
    it.position("US shares", "equity", 41_200, currency="USD")
    it.position("Private equity", "equity type 2", 22_500)
    it.option("Index put, June 2027", "put option", 8000, 5200, datetime.date(2027, 6, 18))
    it.position("Offices let", "property", 88_000)
    it.position("Housing let", "property", 47_500)
    it.fund("Mixed fund", "fund", 64_800, MIXED_FUND)
    it.fund("Unit-linked funds", "unit-linked assets", 412_000, UNIT_FUNDS)
    it.ceded("protection", 9_500, REINSURER, at_risk=5_200_000)
    it.position("Premiums due", "receivable", 11_900, rating="unrated")
    it.position("Other assets", "other asset", 6_700)
    it.life("with-profit", 1_160_000, 21_500, premium=96_000, at_risk=640_000)
    it.provisions("discretionary benefits", 78_000, 0)
    it.life("annuities", 540_000, 17_800, premium=31_000)
    it.life("protection", 48_000, 5_200, premium=27_000, at_risk=5_200_000)
    it.unit_linked(396_500, 3_900, gross_premium=48_000, expected_profit=15_500, expenses=3_300)
    it.position("Deferred tax", "deferred tax liability", 24_600)
    it.position("Payables", "other liability", 31_200)
    it.position("Subordinated notes 2035", "subordinated debt", 40_000, tier=2)
    it.own_funds(
        share_capital=50_000,
        share_premium=35_000,
        surplus_funds=22_000,
        foreseeable_dividends=12_000,
    )
    it.mix("More real assets", {"equity": "12%", "property": "9%"})
    it.mix("Longer bonds, fewer shares", {"equity": "4%", "duration": "+1"})
    it.shock("Low rates and a crash", {"rates": "-100bp", "equity": "-30%", "property": "-10%"})
    it.shock("Government debt scare", {"spreads": "+100bp", "spreads.government": "+75bp"})
    it.limits(LIMITS | {"mortgage": (None, 0.03), "equity type 2": (None, 0.02)} | OVERALL_LIMITS)
    return it


def non_life():
    it = ExampleInsurer("Northgale General", mcr_floor=4000)
    it.position("Current accounts", "cash", 28_400, **BANK)
    it.position("Dollar account", "cash", 3_100, currency="USD", **BANK)
    it.position("Term deposit", "deposit", 18_000, maturity=0.75, **OTHER_BANK)
    it.bonds("government bond", 330_000, (2, 5, 7, 3, 4, 6, 3, 2, 4, 10, 1))
    it.bonds("corporate bond", 205_000, (5, 4, 3, 6, 2, 4, 3, 5, 2, 7, 4, 3))
    it.bonds("covered bond", 48_000, (3, 5, 4))
    it.position("Car loan notes, senior", "securitisation", 5_900, **SENIOR_NOTES)
    it.position("European shares", "equity", 39_700)
    it.position("UK shares", "equity", 7_800, currency="GBP")
    it.position("Claims services subsidiary", "participation", 8_500, **STRATEGIC)
    it.position("Head office", "property", 21_000)
    it.fund("Credit fund", "fund", 16_200, CREDIT_FUND)
    it.ceded("motor liability", 24_000, REINSURER)
    it.ceded("fire and property", 17_500, OTHER_REINSURER)
    it.ceded("general liability", 13_000, REINSURER)
    it.position("Due from brokers", "receivable", 6_900, rating="unrated")
    it.position("Overdue from brokers", "receivable", 400, rating="unrated", **{"class": "overdue"})
    it.position("Deferred tax", "deferred tax asset", 2_900)
    it.position("Other assets", "other asset", 4_400)
    it.non_life("motor liability", 228_000, 11_400, premium=112_000, gross=114_100)
    it.non_life("other motor", 23_000, 1_100, premium=68_000, gross=71_400)
    it.non_life("fire and property", 76_000, 3_600, premium=104_000, gross=112_400)
    it.non_life("general liability", 109_000, 6_700, premium=39_000, gross=44_100)
    it.non_life("marine aviation transport", 12_500, 800, premium=11_000, gross=11_900)
    it.non_life("legal expenses", 14_000, 600, premium=9_500)
    it.non_life("medical expense", 7_500, 300, premium=24_000)
    it.position("Payables", "other liability", 26_800)
    it.position("Subordinated loan 2033", "subordinated debt", 20_000, tier=2)
    it.exposures(vehicles=290_000, largest_fire=85_000, largest_vessel=14_000)
    it.exposures(largest_platform=0, largest_aircraft=0, transport_premium=4_500)
    it.exposures(professional_liability_premium=9_000, employers_liability_premium=6_500)
    it.exposures(hospital_costs=310_000, consultation_costs=4_200, informal_care_costs=600)
    it.accidents(insured=18_000, in_one_building=120)
    it.sums_insured(NORTH, buildings=140_000_000, vehicles=3_000_000)
    it.large_claims(MOTOR, frequency=1.0, threshold=2_000, tail_index=2.0, maximum=100_000)
    it.large_claims(FIRE, frequency=1.0, threshold=2_500, tail_index=1.7, maximum=85_000)
    it.treaty("Liability QS", "quota share", REINSURER, LIABILITY, share=0.1, commission=0.33)
    layer = {"retention": 3_000, "limit": "unlimited", "premium": 2_800}
    it.treaty("Casualty XL", PER_RISK, REINSURER, MOTOR, LIABILITY, **layer)
    layer = {"retention": 4_000, "limit": 81_000, "premium": 3_500, "reinstatements": 2}
    lines = FIRE, "marine aviation transport"
    it.treaty("Property XL", PER_RISK, OTHER_REINSURER, *lines, **layer, reinstatement_rate="free")
    layer = {"retention": 10_000, "limit": 40_000, "premium": 6_000}
    it.treaty("Cat 1", PER_EVENT, OTHER_REINSURER, **layer, **REINSTATED_ONCE)
    layer = {"retention": 50_000, "limit": 130_000, "premium": 3_200}
    it.treaty("Cat 2", PER_EVENT, CAT_REINSURER, **layer, **REINSTATED_ONCE)
    it.own_funds(
        share_capital=60_000, share_premium=25_000, ancillary=10_000, foreseeable_dividends=9_000
    )
    it.mix("More shares", {"equity": "12%"})
    it.mix("Less credit", {"switch": "10% from corporate bond to government bond"})
    it.shock("Claims inflation", {"reserves": "+8%", "rates": "+150bp"})
    it.shock("Storm in a falling market", {"loss": "25000", "equity": "-20%"})
    own = {"securitisation": (None, 0.02), "participation": (0.012, 0.013)}
    it.limits(LIMITS | own | OVERALL_LIMITS)
    return it


def composite():
    it = ExampleInsurer("Cobalt Harbour Insurance", mcr_floor=8000, adjusted=True)
    it.position("Current accounts", "cash", 52_700, **BANK)
    it.position("Term deposit", "deposit", 30_000, maturity=0.5, **OTHER_BANK)
    it.bonds("government bond", 960_000, (20, 15, 25, 10, 12, 7, 5, 6, 8, 3, 2, 30, 4, 18))
    it.bonds("corporate bond", 430_000, (10, 8, 5, 12, 3, 7, 4, 6, 6, 14, 2, 3))
    it.bonds("covered bond", 105_000, (5, 9, 7))
    it.position("Car loan notes, senior", "securitisation", 12_300, **SENIOR_NOTES)
    loan = {
        "rating": "BBB",
        "issuer": "Tessaly Wind Farms",
        "duration": 8,
        "class": "infrastructure",
    }
    it.position("Wind farm loan", "loan", 18_600, **loan)
    it.position("Home loans", "mortgage", 19_800, rating="A", duration=7.5, collateral=29_500)
    it.position("European shares", "equity", 104_300)
    it.position("US shares", "equity", 33_900, currency="USD")
    it.position("UK shares", "equity", 12_100, currency="GBP")
    it.position("Private equity", "equity type 2", 17_400)
    it.position("Asset management subsidiary", "participation", 15_000, **STRATEGIC)
    it.option("Index put, June 2027", "put option", 6000, 5200, datetime.date(2027, 6, 18))
    it.option("Index call, December 2027", "call option", 1500, 6400, datetime.date(2027, 12, 17))
    it.position("Offices let", "property", 71_500)
    it.position("Head office", "property", 24_000)
    it.fund("Mixed fund", "fund", 48_200, MIXED_FUND)
    it.fund("Unit-linked funds", "unit-linked assets", 236_000, UNIT_FUNDS)
    it.ceded("motor liability", 19_000, REINSURER)
    it.ceded("fire and property", 14_500, OTHER_REINSURER)
    it.ceded("protection", 6_000, REINSURER, at_risk=3_600_000)
    it.position("Premiums due", "receivable", 18_900, rating="unrated")
    it.position("Deferred tax, recoverable", "deferred tax asset", 3_800)
    it.position("Software licences", "intangible", 900)
    it.position("Other assets", "other asset", 8_200)
    it.life("with-profit", 735_000, 13_900, premium=64_000, at_risk=410_000)
    it.provisions("discretionary benefits", 46_000, 0)
    it.life("annuities", 290_000, 9_600, premium=18_000)
    it.life("protection", 31_000, 3_400, premium=19_000, at_risk=3_600_000)
    it.life("health similar to life", 38_000, 2_700, premium=12_000)
    it.unit_linked(227_500, 2_200, gross_premium=29_000, expected_profit=8_500, expenses=1_900)
    it.non_life("motor liability", 184_000, 9_200, premium=91_000, gross=92_600)
    it.non_life("other motor", 18_000, 900, premium=54_000, gross=56_500)
    it.non_life("fire and property", 63_000, 3_000, premium=86_000, gross=92_600)
    it.non_life("general liability", 72_000, 4_400, premium=27_000, gross=27_500)
    it.non_life("income protection", 21_000, 1_300, premium=16_000)
    it.position("Staff pensions", "other liability", 22_000, duration=14)
    it.position("Deferred tax, payable", "deferred tax liability", 27_300)
    it.position("Payables", "other liability", 38_500)
    it.position("Subordinated notes 2036", "subordinated debt", 50_000, tier=2)
    it.exposures(vehicles=235_000, largest_fire=70_000)
    it.exposures(professional_liability_premium=6_000, directors_liability_premium=2_500)
    it.exposures(income_protection_benefits=7_500_000)
    it.accidents(insured=42_000, in_one_building=150)
    it.sums_insured(WEST, buildings=55_000_000, vehicles=2_400_000)
    it.large_claims(FIRE, frequency=0.8, threshold=2_500, tail_index=1.7, maximum=70_000)
    it.large_claims(MOTOR, frequency=0.8, threshold=2_000, tail_index=2.0, maximum=100_000)
    layer = {"retention": 3_000, "limit": "unlimited", "premium": 2_100}
    it.treaty("Casualty XL", PER_RISK, REINSURER, MOTOR, LIABILITY, **layer)
    layer = {"retention": 4_000, "limit": 66_000, "premium": 2_600, "reinstatements": 2}
    it.treaty("Property XL", PER_RISK, OTHER_REINSURER, FIRE, **layer, reinstatement_rate="free")
    layer = {"retention": 8_000, "limit": 22_000, "premium": 4_600}
    it.treaty("Cat 1", PER_EVENT, OTHER_REINSURER, **layer, **REINSTATED_ONCE)
    layer = {"retention": 30_000, "limit": 45_000, "premium": 1_900}
    it.treaty("Cat 2", PER_EVENT, CAT_REINSURER, **layer, **REINSTATED_ONCE)
    it.own_funds(
        share_capital=80_000,
        share_premium=45_000,
        surplus_funds=14_000,
        foreseeable_dividends=15_000,
    )
    it.mix("More real assets", {"equity": "12%", "property": "8%"})
    it.mix("Half the shares hedged", {"hedge": "50%", "hedge strike": "90%"})
    it.shock("Recession", {"equity": "-30%", "rates": "-75bp", "spreads.BBB": "+150bp"})
    it.shock("Claims inflation", {"reserves": "+8%", "rates": "+150bp"})
    small = dict.fromkeys(("securitisation", "loan", "mortgage", "equity type 2"), (None, 0.02))
    it.limits(LIMITS | small | {"participation": (0.008, 0.009)} | OVERALL_LIMITS)
    return it


def hedged():
    """An annuity writer whose bonds are shorter than its liabilities, and partly in dollars."""
    it = ExampleInsurer("Heronsgate Annuities", mcr_floor=4000, adjusted=True)
    march, june = datetime.date(2026, 3, 20), datetime.date(2026, 6, 19)
    it.position("Current accounts", "cash", 41_500, issuer="Ashgrove Bank", rating="AA")
    it.bonds("government bond", 470_000, (12, 9, 15, 7, 10, 8, 5, 6, 4, 14, 3, 11, 2, 13, 7, 9))
    it.bonds("covered bond", 60_000, (6, 8, 5, 9, 4))
    it.bonds("corporate bond", 250_000, (7, 5, 6, 8, 4, 6, 3, 7, 5, 9, 4, 3))
    floating = {"maturity": datetime.date(2030, 9, 20), "next fixing": march, "coupon": 0.029}
    it.position(
        "Bank floating-rate note 2030",
        "corporate bond",
        20_050,
        nominal=20_000,
        **floating,
        **OTHER_BANK,
    )
    it.position("European shares", "equity", 78_000)
    it.position("US shares", "equity", 52_000, currency="USD")
    it.position("Offices let", "property", 36_000)
    margined = {"class": "margined"}
    it.swap(120_000, 0.0335, 20, **BANK, **margined)
    it.swap(70_000, 0.029, 15, **BANK, **margined)
    it.swap(-60_000, 0.024, 5, **OTHER_BANK, **margined)
    rolled = {"class": "margined, rolled", **OTHER_BANK}
    for currency, nominal, value in (("USD", -60_000, 450), ("GBP", -24_000, -140)):
        terms = {"currency": currency, "nominal": nominal, "maturity": june}
        it.position(
            f"{currency} sold forward, June 2026", "currency forward", value, **terms, **rolled
        )
    cleared = {"issuer": "Tollgate Clearing", "rating": "AA", "class": "cleared, rolled"}
    it.position(
        "Index futures sold, March 2026",
        "equity future",
        0,
        nominal=-30_000,
        maturity=march,
        **cleared,
    )
    it.position(
        "Funds withheld by a cedant",
        "deposits to cedants",
        14_000,
        issuer="Marlowe Mutual",
        rating="A",
    )
    it.position("Other assets", "other asset", 3_900)
    it.life("annuities", 760_000, 23_500, premium=58_000)
    it.position("Deferred tax", "deferred tax liability", 12_400)
    it.position("Payables", "other liability", 16_800)
    it.own_funds(share_capital=45_000, share_premium=30_000, foreseeable_dividends=6_000)
    it.mix("All currencies hedged", {"currency hedge": "100%"})
    it.mix("A further swap", {"swap.20y": "5%"})
    it.shock("Low rates and a weak dollar", {"rates": "-100bp", "USD": "-20%"})
    it.shock("Swap counterparty fails", {"default": "Pellworth Bank", "rates": "-100bp"})
    held = ("cash", "government bond", "corporate bond", "covered bond", "equity", "property")
    it.limits({kind: LIMITS[kind] for kind in held} | OVERALL_LIMITS)
    return it


EXAMPLES = {"life": life, "non-life": non_life, "composite": composite, "hedged": hedged}

if __name__ == "__main__":
    for name, insurer in EXAMPLES.items():
        (FOLDER / f"{name}.xlsx").write_bytes(insurer().workbook())
