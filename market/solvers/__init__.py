"""The methods behind `market.solver`, and other ways to sell the same channels."""
