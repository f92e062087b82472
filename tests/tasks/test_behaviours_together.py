"""One model with every behaviour of a station, through quantiles, comparison, sweeps and resuming."""

import pytest

from regensim_experiments import run_spec
from regensim_experiments.api.run_spec import open_spec
from regensim_experiments.execution.listener import Listener
from regensim_experiments.execution.runner import RunOptions
from regensim_experiments.store.checkpoints import CHECKPOINT
from regensim_experiments.tasks.estimate import run_plan
from regensim_experiments.tasks.estimate_plan import plan_runs
from support.specs import DAY, EVERY_BEHAVIOUR, write


class Breaker(Listener):
    def __init__(self, after):
        self.left = after

    def job_finished(self):
        self.left -= 1
        if self.left == 0:
            raise KeyboardInterrupt


@pytest.mark.parametrize("text", [EVERY_BEHAVIOUR, DAY], ids=["stations", "days"])
def test_a_broken_run_resumes_to_the_digits_of_one_on_two_workers(tmp_path, text):
    plan, out = plan_runs(open_spec(write(tmp_path, text))), tmp_path / "out"
    with pytest.raises(KeyboardInterrupt):
        run_plan(plan, RunOptions(out=out, jobs=1, listener=Breaker(after=2)))
    assert (out / CHECKPOINT).exists()
    resumed = run_plan(plan, RunOptions(out=out, jobs=1, resume=True))
    assert resumed.table.to_csv() == run_plan(plan, RunOptions(jobs=2)).table.to_csv()


def test_compared_variants_agree_with_runs_of_their_own(tmp_path):
    """Coupled runs draw by inversion, and a sweep by the quickest way, from another seed."""
    swept = EVERY_BEHAVIOUR.split("compare:")[0] + "sweep: {model.pools.hand: [2, 3]}\nseed: 2"
    compared, apart = (run_spec(write(tmp_path, text), jobs=1).rows for text in (EVERY_BEHAVIOUR, swept))
    found = {row["measure"]: row for row in compared}
    assert len(apart) == 14
    for own in apart:
        other = found[f"{'now' if own['model.pools.hand'] == 2 else 'more_hands'}:{own['measure']}"]
        error = (own["std_error"] ** 2 + other["std_error"] ** 2) ** 0.5
        assert abs(own["estimate"] - other["estimate"]) <= 4.5 * error < 0.2 * own["estimate"], own["measure"]
    assert found["more_hands-now:bulk.abandonment"]["upper"] < 0
