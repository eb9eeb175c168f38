"""What a run says before and while it solves."""

from spanlife.cli import _display
from spanlife.orchestration.planning import opening
from spanlife.orchestration.progress import Progress
from spanlife.verification.bridges import plain_study


def test_a_long_solve_is_reported_every_minute(monkeypatch, capsys):
    lines = _display._Lines()
    for now in range(0, 200, 5):
        monkeypatch.setattr(_display.time, "monotonic", lambda now=now: now)
        lines.show(Progress(3, 1, 0, 0, (), 10, 1, running_seconds=(now,)))
    said = capsys.readouterr().err.splitlines()
    assert len(said) == 4 and "the running solve has taken 3 min" in said[-1]


def test_the_opening_counts_every_solve_and_names_the_key_that_limits_them():
    study = plain_study(
        limit_states=["onset", "collapse"],
        sampling={"strategy": "aimed", "budget_builtin": 4},
        solve={"solver": "builtin"},
    )
    assert opening(study).endswith(
        "up to 8 solves: 4 by the built-in model (sampling.budget_builtin) for onset, and as many "
        "for collapse."
    )
