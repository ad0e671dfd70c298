import pytest

import ascmodel
from ascmodel import Block, Instance, Task, generate, solve, sweep, sweeping

TWO = Instance([(0, 27), (40, 9)])


@pytest.mark.parametrize(
    ("instance", "options", "proof"),
    [
        (Instance([(0, 9)]), {}, "the one-crane bound"),
        (Instance([(0, 9)]), {"method": "dispatch"}, "the one-crane bound"),
        (Instance([(10, 0), (7, 10), (7, 10)], Block(9, 7, 0.3, 3, 2)), {}, "the one-crane bound"),
        (Instance([(0, 10, 500), (0, 10, 500)]), {}, "the late-work bound"),
        (Instance([(20, 19), (20, 21)]), {}, "an exhaustive search"),
        (TWO, {"method": "enumeration"}, "an exhaustive search"),
        (TWO, {"method": "milp"}, "the MILP solver's own bound"),
        (Instance([(0, 9)]), {"objective": "delay"}, "the critical-path bound"),
    ],
)
def test_an_optimum_names_its_proof(instance, options, proof):
    result = solve(instance, **options)
    assert (result.status, result.proof, result.to_dict()["proof"]) == ("optimal", proof, proof)
    assert f"proven by     {proof}" in repr(result)


def test_a_result_that_is_not_optimal_names_no_proof():
    result = solve(generate(30, "relay"), "dispatch")
    assert (result.status, result.proof) == ("feasible", None)
    assert "proven" not in repr(result)


def test_the_summary_speaks_in_subtask_numbers_and_in_task_ids():
    instance = Instance([Task("TEST1000011", 0, 27)])
    assert "land order    1\nland tasks    TEST1000011" in repr(solve(instance))
    assert "39 bays, speed 1 bays/s, handling time 3 s, safety 1" in repr(solve(instance))
    assert "land order    1\n" in repr(ascmodel.evaluate(instance, [0], [1]))


@pytest.mark.parametrize("options", [{}, {"buffer": 1, "horizon": 9000}, {"handshake": "best"}])
def test_a_search_cut_at_once_is_as_good_as_the_dispatching_rule(options):
    instance = generate(3000, "relay", **options)
    result = solve(instance, time_limit=0.001)
    assert result.makespan <= solve(instance.with_block(handshake=20), "dispatch").makespan
    assert result.timed_out and "cut by the time limit" in repr(result)
    assert not solve(TWO, time_limit=600).timed_out


def test_ctrl_c_in_a_sweep_keeps_the_finished_bays(monkeypatch):
    def until_bay_4(instance, *arguments, **options):
        if instance.block.handshake == 4:
            raise KeyboardInterrupt
        return solve(instance, *arguments, **options)

    monkeypatch.setattr(sweeping, "solve", until_bay_4)
    with pytest.raises(KeyboardInterrupt) as stop:
        sweep(TWO)
    assert stop.value.table.handshake.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("tasks", "block", "cause"),
    [
        ([(20, 19), (20, 21)], {}, "rail"),
        ([(0, 27)], {}, "container"),
        ([(19, 39), (19, 39), (19, 39)], {"buffer": 1}, "slot"),
    ],
)
def test_an_interference_says_what_was_waited_for(tasks, block, cause):
    found = solve(Instance(tasks, Block(**block))).schedule.interferences
    assert cause in {interference.cause for interference in found}
    assert len(found[0]) == 5
