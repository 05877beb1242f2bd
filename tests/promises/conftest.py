"""Later changes may add to the tests in this folder, but not alter them."""

import pytest
from matplotlib.figure import Figure

pytest.register_assert_rewrite("promises.client")


@pytest.fixture
def blank_figures(monkeypatch):
    """Saves each figure as an empty one. Rendering is most of the time that a folder takes."""
    save = Figure.savefig

    def save_blank(_, *arguments, **keywords):
        save(Figure(figsize=(0.1, 0.1)), *arguments, **keywords)

    monkeypatch.setattr(Figure, "savefig", save_blank)
