"""A feasible contract from a doubtful one, for utilities that the solver's proof does not cover."""

from dataclasses import replace

from .contract import Contract
from .menu import Menu


def made_feasible(contract: Contract) -> Contract:
    """Give each type what it would really choose, and withdraw options while that helps."""
    if contract.feasible:
        return contract
    best = _as_chosen(contract, contract.menu)
    while fewer := [Menu(set(best.menu) - {option}) for option in best.menu if option.channels]:
        trial = max((_as_chosen(contract, menu) for menu in fewer), key=_merit)
        if best.feasible and _merit(trial) <= _merit(best):
            break
        best = trial
    return best


def _as_chosen(contract: Contract, menu: Menu) -> Contract:
    chosen = Contract.of(contract.market, [menu.best(law) for law in contract.market.laws])
    return replace(chosen, objective=contract.objective, margin=contract.margin)


def _merit(contract: Contract) -> tuple[int, float]:
    """First, not to promise more channels than there are; then, the objective."""
    excess = max(0, contract.channels_sold - contract.market.channels)
    return -excess, getattr(contract, contract.objective)
