"""The helpers of notebooks 06 to 08, against the long way round."""

import pandas as pd
import pytest

from ascmodel import InputError, Study, generate, run_grid, solve
from ascmodel.study import contest, fixed_bays, paper, picking, policies, tables, tuning, workloads


def test_skipping_runs_does_not_change_the_gas_pick():
    instances = [generate(7, "relay", seed, bays=9) for seed in range(6)]
    weak = {"population": 6, "generations": 3, **paper.READING}
    picks = picking.ga_picks(Study(), instances, 3, **weak)
    runs = run_grid(instances, method="ga", handshake=range(1, 10), seed=range(3), **weak)
    runs["off_middle"] = abs(runs.handshake - 5)
    best = runs.sort_values(["makespan", "off_middle", "handshake"]).groupby("instance").first()
    assert picks.ga.to_dict() == best.makespan.to_dict()
    for name, pick in picks.iterrows():
        assert pick.same_bay == (str(best.handshake[name]) in pick.optimal_bays.split())
    assert set(picks.same_bay) == {True, False}


@pytest.mark.parametrize("block", [{}, paper.REALISTIC])
def test_exact_shares_are_exact_and_need_no_handshake(block):
    instance = workloads.exact_shares(50, 3, 0.6, 0.8, **block)
    ends = [sorted(task[1:3]) for task in instance.tasks]
    assert sum(low == 0 for low, _ in ends) == 30
    assert sum(low < 20 < high for low, high in ends) == 40
    assert solve(instance.with_block(handshake="none"), "dispatch").status != "unsolved"


def test_the_steady_control_keeps_the_tasks_and_the_times_but_not_the_shift():
    peaks = generate(200, "peaks", horizon=4000)
    steady = workloads.steady(peaks, 0)
    assert sorted(task[:3] for task in steady.tasks) == sorted(task[:3] for task in peaks.tasks)
    assert [task.ready for task in steady.tasks] == [task.ready for task in peaks.tasks]
    early_at_sea = [sum(task.origin == 0 for task in i.tasks[:100]) for i in (peaks, steady)]
    assert early_at_sea[0] > 80 and 35 < early_at_sea[1] < 65


def test_brackets_worked_by_hand():
    a = pd.DataFrame({"makespan": [110], "lower_bound": [100], "gap": [0.1]})
    b = pd.DataFrame({"makespan": [100], "lower_bound": [80], "gap": [0.25]})
    one = policies.compare(a, b)
    assert one.loc[0].tolist() == pytest.approx([10, 0, 37.5, 10, 25])
    assert policies.net_of(one, one).loc[0].tolist() == pytest.approx([0, -37.5, 37.5])


def test_a_run_read_off_early_is_the_shorter_run():
    instance = generate(20, "relay")
    settings = {str(size): {"population": size, "generations": 30} for size in (10, 20, 40)}
    rows = tuning.curves(Study(), [instance], settings, 1, paper.READING)
    equal = tuning.within_evaluations(rows, "20", 10).set_index("setting")
    assert equal.generation["40"] < equal.generation["20"] == 10 < equal.generation["10"]
    assert equal.evaluations.max() == equal.evaluations["20"]
    for size, row in equal.iterrows():
        options = {"population": int(size), "generations": row.generation, **paper.READING}
        assert solve(instance, "ga", **options).makespan == row.best
    excess = tuning.excess(equal.reset_index(), "20").iloc[0]
    assert excess["20 against 40"] == pytest.approx(100 * (equal.best["20"] / equal.best["40"] - 1))


def test_a_bay_is_chosen_on_other_lists_and_then_kept():
    def lists(seaside, seeds):
        return {("paper", "w", s): workloads.exact_shares(10, s, seaside, 0.8) for s in seeds}

    others = lists(0.8, range(3))
    chosen = fixed_bays.choose(Study(), others, budget=0.001)
    every = run_grid(list(others.values()), handshake=range(1, 40), budget=0.001)
    best = every.groupby("handshake").makespan.mean().idxmin()
    assert chosen["paper", "w", "forced"] == best < 20

    def block(relays, bay_choice):
        options = {"budget": 0.001, "keep": True}
        runs = fixed_bays.solve_at(Study(), lists(0.2, [9]), relays, bay_choice, chosen, **options)
        return runs.result.iloc[0].schedule.block

    assert block("forced", "chosen").handshake == best
    assert block("forced", "hindsight").handshake > 20
    middle = block("optional", "middle")
    assert (middle.handshake, middle.relay) == (20, "optional")


@pytest.mark.filterwarnings("error")
def test_a_run_without_a_schedule_is_not_counted():
    rows = pd.DataFrame({"solver": list("aaab"), "difference": [1, 3, None, None]})
    summary = policies.summarize(rows, ["solver"])
    assert summary.instances.tolist() == [2, 0]
    assert summary["mean"].tolist() == pytest.approx([2, float("nan")], nan_ok=True)


def test_the_instances_that_do_not_fit_cplex_are_kept_on_record(monkeypatch):
    drawn = contest.draw(20, 2, first_seed=0)
    assert drawn.fits.sum() == 2 < len(drawn) and drawn.fits.iloc[-1]
    assert drawn[drawn.fits].subtasks.max() <= drawn[~drawn.fits].subtasks.min()
    assert [instance.name for instance in contest.instances(drawn)] == list(drawn.index)
    monkeypatch.setattr(contest, "TRIES", 1)
    with pytest.raises(InputError, match="40 tasks fit"):
        contest.draw(40, 1, first_seed=0)


def test_stored_cplex_rows_stand_in_only_for_the_same_instances_and_limits(monkeypatch, tmp_path):
    drawn = contest.draw(4, 2, first_seed=0).assign(optimum=100)
    rows = drawn.reset_index().merge(pd.DataFrame({"form": list(contest.FORMS)}), how="cross")
    rows = rows.assign(tick_limit=50, time_limit=0, makespan=[101, 102, 103, None], status="x")
    monkeypatch.setattr(contest, "find_spec", lambda name: None)
    monkeypatch.setattr(contest, "PUBLISHED", tmp_path / "cplex.csv")
    assert contest.cplex_runs(Study(), drawn, {4: [50]}, 0)[1] == "left out"

    tables.write_csv(rows[["tasks", *contest.SAME, "makespan", "status"]], contest.PUBLISHED)
    runs, source = contest.cplex_runs(Study(), drawn, {4: [50]}, 0)
    assert (source, runs.makespan.fillna(0).tolist()) == ("stored", [101, 102, 103, 0])
    for other, ticks, seconds in [
        (drawn, [50, 200], 0),
        (drawn, [50], 5),
        (drawn.assign(optimum=99), [50], 0),
        (contest.draw(4, 2, first_seed=1).assign(optimum=100), [50], 0),
    ]:
        runs, source = contest.cplex_runs(Study(), other, {4: ticks}, seconds)
        assert (source, len(runs)) == ("left out", 0)


def cplex_rows(makespans, status="feasible"):
    drawn = contest.draw(4, 2, first_seed=0).assign(optimum=100)
    rows = drawn.reset_index().merge(pd.DataFrame({"form": list(contest.FORMS)}), how="cross")
    rows = rows.assign(tick_limit=50.0, time_limit=0.0, makespan=makespans, status=status)
    return drawn, rows[["tasks", *contest.SAME, "makespan", "status"]]


def test_verify_reruns_cplex_and_goes_on_from_the_published_rows(monkeypatch, tmp_path):
    drawn, published = cplex_rows([110, 105, 110, 105])
    _, new = cplex_rows([114, 104, 108, 105])
    (tmp_path / contest.TABLE).parent.mkdir(parents=True)
    tables.write_csv(published, tmp_path / contest.TABLE)
    monkeypatch.setattr(contest, "find_spec", lambda name: True)
    monkeypatch.setattr(Study, "run_grid", lambda *_, **options: new.assign(seconds=1))
    runs, source = contest.cplex_runs(Study(), drawn, {4: [50]}, 0)
    assert (source, runs.makespan.tolist()) == ("solved", [114, 104, 108, 105])

    monkeypatch.setenv("ASCMODEL_VERIFIED", str(tmp_path))
    runs, source = contest.cplex_runs(Study(), drawn, {4: [50]}, 0)
    assert (source, runs.makespan.tolist()) == ("verified", [110, 105, 110, 105])
    new["makespan"] = [110, 110, 110, 110]
    with pytest.raises(InputError, match=r"'strengthened'.* 1\.048 times"):
        contest.cplex_runs(Study(), drawn, {4: [50]}, 0)


@pytest.mark.parametrize(
    "makespans, status, cause",
    [([100, 100, 100, 101], "optimal", "optimum of"), ([None, 100, None, 100], "feasible", "nan")],
)
def test_no_processor_explains_another_optimum_or_no_schedules(makespans, status, cause):
    with pytest.raises(InputError, match=cause):
        contest.require_close(cplex_rows(makespans, status)[1], cplex_rows(100, status)[1])
