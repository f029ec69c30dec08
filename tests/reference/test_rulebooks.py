"""The shipped rulebooks against the reference tables of the law."""

import csv

import numpy as np
import pytest

from solvency.law.rulebook import RULEBOOKS, rulebooks

SEGMENTS = {
    "nonlife": "motor_liability other_motor marine_aviation_transport fire_and_property "
    "general_liability credit_and_suretyship legal_expenses assistance miscellaneous "
    "non_proportional_casualty non_proportional_marine non_proportional_property",
    "health": "medical_expense income_protection workers_compensation non_proportional_health",
    "liability": "professional employers directors other non_proportional",
    "other": "transport non_proportional_marine miscellaneous non_proportional_casualty "
    "non_proportional_credit",
}
SEGMENTS = {name: text.split() for name, text in SEGMENTS.items()}
SPELLINGS = """
type1=type_1 type2=type_2 nonlife=non_life nslt=non_slt nonprop_property=non_proportional_property
infrastructure_project=infrastructure sovereign_non_eea_own_currency=sovereign
single_property=property general_practitioner=consultation no_formal_care=informal_care
non_life_with_classes_10_to_15=liability reinsurance_standard=reinsurance
reinsurance_encumbered=encumbered derivative_cleared_other=cleared derivative_other=derivative
derivative_bilateral_emir_margined=margined equity_matrix=market.equity health_slt=health.slt
health_segments=lines nonlife_segments=lines nonlife_cat=non_life.catastrophe
liability_cat=liability
"""
PARAMETERS = """
extrapolation_alpha=extrapolation.alpha extrapolation_alpha_sek=extrapolation.alpha_sek
first_smoothing_point_eur=extrapolation.first_smoothing_point.eur
cost_of_capital=risk_margin.cost_of_capital risk_margin_lambda=risk_margin.decay
risk_margin_lambda_floor=risk_margin.decay_floor interest_minimum_rise=interest.minimum_rise
interest_ufr_shift=interest.ufr_shift symmetric_adjustment_limit=equity.symmetric_adjustment_limit
property_shock=property.shock currency_shock=currency.shock
spread_minimum_duration=spread.minimum_duration concentration_cqs_unrated=concentration.unrated_step
concentration_cqs_unrated_bank=concentration.unrated_bank_step
pd_unrated_bank_or_equivalent_insurer=default.probability.unrated_bank
pd_other_unrated=default.probability.unrated pd_cleared_other=default.probability.cleared
type1_lower_threshold=default.type_1.lower_threshold type2_factor=default.type_2.factor
type1_upper_threshold=default.type_1.upper_threshold mass_lapse=lapse.mass
type1_lower_multiple=default.type_1.lower_multiple expense_level=expense.level
type1_upper_multiple=default.type_1.upper_multiple expense_inflation=expense.inflation
type2_overdue_factor=default.type_2.overdue_factor life_catastrophe=catastrophe.life
type2_defaulted_forborne_factor=default.type_2.defaulted_factor intangibles=intangible.factor
defaulted_forborne_lgd_floor=default.type_2.defaulted_floor op_cap_share_of_bscr=operational.cap
mortgage_collateral_share=default.mortgage.collateral_share
mortgage_lgd_floor=default.mortgage.floor premium_reserve_multiple=premium_reserve.multiple
nonlife_and_nslt_lapse=lapse.non_life motor_cat_minimum_eur=catastrophe.motor.minimum_eur
motor_cat_multiple_eur=catastrophe.motor.multiple_eur op_life_premium=operational.life_premium
pandemic_income_protection=catastrophe.pandemic.income_protection
pandemic_symptomatic_share=catastrophe.pandemic.symptomatic_share
op_unit_linked_expenses=operational.unit_linked_expenses mcr_cap_share_of_scr=mcr.corridor.cap
op_nonlife_premium=operational.non_life_premium op_growth_threshold=operational.growth_threshold
op_life_provisions=operational.life_provisions op_nonlife_provisions=operational.non_life_provisions
mcr_floor_share_of_scr=mcr.corridor.floor scr_tier3_max=own_funds.scr.tier_3
scr_tier2_and_3_max=own_funds.scr.tiers_2_and_3 mcr_tier2_max=own_funds.mcr.tier_2
restricted_tier1_max_share_of_tier1=own_funds.restricted_tier_1
"""
SPELLINGS, PARAMETERS = (dict(p.split("=") for p in t.split()) for t in (SPELLINGS, PARAMETERS))
NOT_SHIPPED = ("insurer_below_mcr", "derivative_cleared_fully_protected", "captive_reinsurance")


def ours(name):
    return SPELLINGS.get(name, name)


def step(row):
    return "unrated" if row["cqs"] == "unrated" else f"step_{row['cqs']}"


def numbered(group, number):
    return SEGMENTS[group][int(number) - 1]


def spread_factors(row):
    prefix, start = f"spread.{ours(row['exposure'])}.{step(row)}", row["duration_above"]
    return {f"{prefix}.base.{start}": row["a"], f"{prefix}.slope.{start}": row["b"]}


def concentration(row):
    prefix = f"concentration.{ours(row['exposure'])}" + (f".{step(row)}" if row["cqs"] else "")
    return {f"{prefix}.threshold": row["threshold"], f"{prefix}.factor": row["g"]}


def equity_shocks(row):
    prefix, weight = f"equity.{ours(row['category'])}", row["symmetric_adjustment_weight"]
    return {f"{prefix}.shock": row["base_shock"], f"{prefix}.adjustment_weight": weight}


def default_lgd(row):
    prefix = f"default.{ours(row['exposure'])}"
    collateral = float(row["collateral_weight"]) * float(row["collateral_factor"])
    return {
        f"{prefix}.loss_rate": row["loss_rate"],
        f"{prefix}.mitigation_weight": row["risk_mitigation_weight"],
        f"{prefix}.collateral_weight": collateral,
    }


def premium_reserve_segments(row):
    prefix = f"premium_reserve.{numbered(row['module'].split('_')[0], row['segment'])}"
    return {
        f"{prefix}.premium": row["sigma_premium_gross"],
        f"{prefix}.reserve": row["sigma_reserve"],
        f"{prefix}.cover_factor": row["np_factor"],
        f"{prefix}.diversifies": row["div_forced_to_1"] == "no",
    }


def mcr_nonlife(row):
    lines = [*SEGMENTS["health"][:3], *SEGMENTS["nonlife"], SEGMENTS["health"][3]]
    prefix = f"mcr.{lines[int(row['segment']) - 1]}"
    return {
        f"{prefix}.provisions": row["alpha_provisions"],
        f"{prefix}.premium": row["beta_premiums"],
    }


def catastrophe_factors(row):
    group, key = row["table"].split("_")[:2], row["key"]
    if group[0] in SEGMENTS and key.isdigit():
        names = [f"{group[0]}.{numbered(group[0], key)}"]
    elif group[1] == "mass":
        names = [f"accident.country.{code}" for code in key.lower().split("_")]
    else:
        names = [f"{group[1]}.{ours(key)}"]
    return {f"catastrophe.{name}": row["factor"] for name in names}


def currency_pegs(row):
    pair = "_".join(sorted((row["currency_a"], row["currency_b"]))).lower()
    return {f"currency.peg.{pair}": row["shock"]}


def parameters(row):
    return {PARAMETERS[row["name"]]: row["value"]} if row["name"] in PARAMETERS else {}


TABLES = {
    **{
        each.__name__: each
        for each in (
            spread_factors,
            concentration,
            equity_shocks,
            default_lgd,
            premium_reserve_segments,
            mcr_nonlife,
            catastrophe_factors,
            currency_pegs,
            parameters,
        )
    },
    "default_pd": lambda row: {f"default.probability.{step(row)}": row["pd"]},
    "mcr_life": lambda row: {f"mcr.life.{row['component']}": row["factor"]},
    "mcr_absolute_floor": lambda r: {f"mcr.floor_eur.{ours(r['undertaking'])}": r["floor_eur"]},
}


@pytest.fixture(params=RULEBOOKS)
def rules(request):
    return rulebooks()[0][request.param]


def rows_of(shared, table, rules):
    text = (shared / "law" / "tables" / f"{table}.csv").read_text(encoding="utf-8")
    rows = [row for row in csv.DictReader(text.splitlines()) if row["regime"] == rules.name]
    assert rows
    return [row for row in rows if set(row.values()).isdisjoint(NOT_SHIPPED)]


@pytest.mark.parametrize("table", TABLES)
def test_figures_and_their_evidence(shared, rules, table):
    evidence = {}
    for row in rows_of(shared, table, rules):
        for key, value in TABLES[table](row).items():
            assert rules[key] == pytest.approx(float(value), rel=1e-12), key
            evidence[key] = row["evidence"]
    assert {figure.key: figure.evidence for figure in rules.used} == evidence


def test_correlations(shared, rules):
    for row in rows_of(shared, "correlations", rules):
        matrix, pair = row["matrix"], (row["row"], row["column"])
        if pair[0] != pair[1]:
            group = matrix.split("_")[0]
            names = [numbered(group, name) if name.isdigit() else ours(name) for name in pair]
            found = rules.correlations(ours(matrix.replace("equity", "equity_matrix")), names)
            assert found[0, 1] == float(row["value"]), row


def test_interest_shocks(shared, rules):
    parts = {"relative": "s"} | ({"absolute": "b"} if rules.revised else {})
    for row in rows_of(shared, "interest_shocks", rules):
        for part, column in parts.items():
            table = rules.table(f"interest.{row['direction']}.{part}")
            if row[column]:
                found = np.interp(float(row["maturity"]), *table)
                assert found == pytest.approx(float(row[column]), abs=1e-6), row
