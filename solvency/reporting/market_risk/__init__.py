"""The reports of a portfolio's market risk and of its backtest."""
