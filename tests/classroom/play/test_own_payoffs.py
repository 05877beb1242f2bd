"""The games and the explorer count users served, so they take no other payoffs."""

import pytest

from uavmarket.classroom.explorer import knobs
from uavmarket.classroom.play.hosting import catalogue as playable
from uavmarket.market import InputError
from uavmarket.scenarios import catalogue


@pytest.mark.parametrize(
    "text",
    [
        "[mbs]\nchannels = 30\nload = 10\n[[types]]\nload = 3\nvalue = 2",
        "[mbs]\nchannels = 30\nload = 10\nvalue = 2\n[[types]]\nload = 3",
        '[mbs]\nchannels = 30\nload = 10\n[[types]]\nload = 3\n[payoffs]\ncost_each = "quantity"',
        "[payoffs]\nmax_quantity = 2\n[[types]]\nworth = [1, 2]",
    ],
)
def test_a_file_with_its_own_payoffs_is_refused_with_the_reason(text, command, tmp_path):
    (tmp_path / "own.toml").write_text(text)
    ran = command(
        "serve", "--port", 0, "--data", tmp_path / "db", "--scenario", tmp_path / "own.toml"
    )
    assert (ran.status, "no payoffs of its own" in ran.err) == (2, True)


def test_no_bundled_scenario_with_its_own_payoffs_is_offered(tmp_path, monkeypatch):
    text = catalogue.bundled_path("classroom").read_text(encoding="utf-8")
    (tmp_path / "classroom.toml").write_text(text, encoding="utf-8")
    (tmp_path / "valued.toml").write_text(f"{text}value = 2\n", encoding="utf-8")
    monkeypatch.setattr(catalogue, "_FOLDER", tmp_path)
    for uncached in (knobs.explorable_scenarios.__wrapped__, playable._bundled.__wrapped__):
        assert list(uncached()) == ["classroom"]
    with pytest.raises(InputError, match="payoffs of its own"):
        knobs.Knobs.of("valued")
