"""Spare workers run ahead, and change nothing but the time."""

from concurrent.futures import ThreadPoolExecutor

from estimate.runs import driver
from estimate.runs.means import Means
from estimate.runs.plan import Request
from estimate.runs.run import Run
from estimate.runs.sampling import start
from estimate.runs.workers import Workers
from estimate.samplers import Phase
from tests.runs import tiny


def test_four_chains_give_work_to_sixteen_workers_and_the_draws_of_one(tmp_path, monkeypatch):
    posterior, widths, gather = tiny.posterior(tmp_path), [], driver.Driver._gather

    def watched(self):
        widths.append(len(self._tasks) * (self.checkpoint.stage.phase == Phase.SAMPLING))
        return gather(self)

    monkeypatch.setattr(driver.Driver, "_gather", watched)
    monkeypatch.setattr(driver, "TASK_SECONDS", 0.002)
    alone = tiny.sample(posterior, tmp_path / "alone", draws=2300)
    assert max(widths) < 8
    with ThreadPoolExecutor(3) as pool:
        means = Means(progress=False, started=Workers(pool, lambda: 32))
        many = start(posterior, Request(draws=2300), means, tmp_path / "many")
    assert max(widths) == 16
    tiny.assert_same(Run(many), alone)
