"""How far rounds fell from what was predicted for the very operators who were in them."""


class Gaps:
    """Realised less predicted revenue and welfare a tick, over the rounds since the warm-up."""

    def __init__(self) -> None:
        self._rounds = 0
        self._sums = {"revenue": [0.0, 0.0], "welfare": [0.0, 0.0]}  # of the gaps and their squares

    def add(self, revenue: float, welfare: float) -> None:
        self._rounds += 1
        for sums, gap in zip(self._sums.values(), (revenue, welfare), strict=True):
            sums[0] += gap
            sums[1] += gap * gap

    def mean(self, name: str) -> float:
        return self._sums[name][0] / self._rounds

    def variance(self, name: str) -> float:
        return max(0.0, self._sums[name][1] / self._rounds - self.mean(name) ** 2)
