"""The kinds of risk that the simulation tells apart."""

from enum import Enum

from solvency.market.states import InsuranceRisk


class Risk(Enum):
    """A risk as reports show it: its name and its module."""

    INTEREST = ("Interest rates", "Market")
    EQUITY = ("Equity", "Market")
    SINGLE_SHARES = ("Single shares", "Market")
    VOLATILITY = ("Implied volatility", "Market")
    PROPERTY = ("Property", "Market")
    CURRENCY = ("Currency", "Market")
    SPREAD = ("Credit spreads", "Credit")
    GOVERNMENT = ("Government credit", "Credit")
    MIGRATION = ("Downgrades", "Credit")
    DEFAULT = ("Defaults", "Credit")
    LONGEVITY = ("Longevity", "Life")
    MORTALITY = ("Mortality", "Life")
    MORBIDITY = ("Morbidity", "Life")
    LAPSE = ("Lapse", "Life")
    EXPENSE = ("Expense", "Life")
    REVISION = ("Revision", "Life")
    LIFE_CATASTROPHE = ("Life catastrophe", "Life")
    PREMIUM = ("Premium", "Non-life and health")
    LARGE_CLAIMS = ("Large claims", "Non-life and health")
    RESERVE = ("Reserve", "Non-life and health")
    CATASTROPHE = ("Catastrophe", "Non-life and health")
    NON_LIFE_LAPSE = ("Non-life lapse", "Non-life and health")
    INFLATION = ("Inflation", "Inflation")  # of claims and expenses
    OPERATIONAL = ("Operational", "Operational")

    @property
    def key(self) -> str:
        return self.name.lower()

    @property
    def label(self) -> str:
        return self.value[0]

    @property
    def module(self) -> str:
        return self.value[1]

    @classmethod
    def of(cls, insurance: InsuranceRisk) -> "Risk":
        return cls[insurance.kind.upper()]


LIFE_RISKS = tuple(risk for risk in Risk if risk.module == "Life")
NON_LIFE_RISKS = (Risk.PREMIUM, Risk.RESERVE, Risk.CATASTROPHE, Risk.NON_LIFE_LAPSE, Risk.INFLATION)
