"""Two recorded sites with one mean, of which one is steady and one bursty."""

import pytest

from uavmarket.agents import SpectrumMarket


@pytest.mark.parametrize(("known", "types"), [(True, 2), (False, 1)])
def test_known_counts_tell_equal_means_apart(tmp_path, known, types):
    (tmp_path / "users.csv").write_text("steady,bursty,twin\n4,0,0\n4,0,16\n4,16,0\n4,0,0\n")
    demand = {"kind": "trace", "file": str(tmp_path / "users.csv"), "known": known}
    model = SpectrumMarket({"mbs": {"channels": 4, "load": 0}, "demand": demand})
    contract = model.manager.contract
    assert [each.load for each in contract.types] == [4] * types
    if known:  # the steady site fills all four channels in every tick
        assert contract.revenue == pytest.approx(4)


def test_a_recorded_type_is_called_after_its_column_and_still_shows_its_load(tmp_path):
    (tmp_path / "users.csv").write_text("Pier,Park\n4,9\n5,8\n")
    demand = {"kind": "trace", "file": str(tmp_path / "users.csv")}
    contract = SpectrumMarket(
        {"mbs": {"channels": 9, "load": 0}, "demand": demand}
    ).manager.contract
    assert list(map(str, contract.market.types)) == ["Pier", "Park"]
    assert [row[:2] for row in contract.table()[1]] == [["Pier", "4.5"], ["Park", "8.5"]]
