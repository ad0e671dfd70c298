import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ascmodel
from ascmodel import InputError, generate, solve
from ascmodel.ga import Encoding, operators
from ascmodel.ga.encoding import DECODERS
from benchmarks.plain_ga import plain_ga
from tests.support import instances


@given(instances(most=10, buffers=[None]), st.sampled_from(DECODERS), st.data())
def test_every_chromosome_decodes_to_a_schedule_that_the_checker_accepts(instance, name, data):
    land, room = instance.block.land, math.ceil(instance.block.safety)
    sea_start = data.draw(st.integers(0, land - room))
    land_start = land - data.draw(st.integers(0, land - room - sea_start))
    decoder = Encoding(instance.with_block(sea_start=sea_start, land_start=land_start), name)
    genes = np.array(data.draw(st.permutations(range(len(decoder.subtasks)))))
    schedule = decoder.schedule(genes)
    assert ascmodel.check(schedule) == []
    assert schedule.makespan == pytest.approx(decoder.makespan(genes))
    for crane in ("sea", "land"):
        in_gene_order = [decoder.subtasks[gene] for gene in decoder.executed(genes)]
        assert schedule.order(crane) == [s.id for s in in_gene_order if s.crane == crane]


@pytest.mark.parametrize(
    ("name", "ends", "genes", "set_downs"),
    [
        ("priority", [(0, 20), (25, 40), (34, 20)], [2, 0, 1], (27, 23)),
        ("arrival", [(0, 20), (25, 40), (34, 20)], [2, 0, 1], (27, 23)),  # a tie
        ("arrival", [(0, 20), (25, 40), (34, 20)], [0, 2, 1], (23, 27)),
        ("priority", [(0, 20), (25, 40), (40, 20)], [1, 2, 0], (63, 59)),
        ("arrival", [(0, 20), (25, 40), (40, 20)], [1, 2, 0], (23, 59)),
    ],
)
def test_who_has_the_handshake_bay_first(name, ends, genes, set_downs):
    moves = Encoding(ascmodel.Instance(ends), name).schedule(np.array(genes)).moves
    assert (moves[0].dropoff_start, moves[2].dropoff_start) == set_downs


def test_textbook_pmx_gives_each_child_the_other_parents_stretch():
    mother, father = np.arange(8), np.array([2, 6, 0, 4, 5, 7, 1, 3])
    first, second = operators.pmx_textbook(mother, father, 3, 6)
    assert first.tolist() == [0, 1, 2, 4, 5, 7, 6, 3]
    assert second.tolist() == [2, 6, 0, 3, 4, 5, 1, 7]
    assert operators.pmx_deap(mother, father, 3, 6)[1][3:6].tolist() != [3, 4, 5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decoder": "arival"}, "decoder 'arival'.*arrival"),
        ({"pmx": "book"}, "pmx 'book'.*textbook"),
        ({"pmx": "textbook", "crossover": lambda a, b: (a, b)}, "either crossover or pmx"),
    ],
)
def test_a_wrong_reading_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve(generate(5), "ga", **options)


@pytest.mark.parametrize("pmx", operators.PMX)
@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(("seed", "population"), [(0, 30), (1, 32), (2, 7)])
def test_the_ga_is_plain_easimple_with_deaps_operators(seed, population, decoder, pmx):
    instance = generate(20, "relay", seed)
    options = {"population": population, "generations": 25, "cxpb": 0.5, "mutpb": 0.2}
    options |= {"decoder": decoder, "pmx": pmx}
    result, minima = (
        solve(instance, "ga", seed=seed, **options),
        plain_ga(instance, seed, **options),
    )
    assert [row["min"] for row in result.history] == minima
    assert result.makespan == min(minima)


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_seeded_run_is_the_same_in_any_unit_of_time(decoder):
    runs = []
    for unit in (1, 1 / 7, math.pi):
        instance = generate(20, "relay", speed=1 / unit, handling_time=3 * unit)
        result = solve(instance, "ga", decoder=decoder, population=30, generations=30)
        runs.append([round(row["mean"] / unit, 5) for row in result.history])
    assert runs[0] == runs[1] == runs[2]


def test_the_ga_leaves_the_callers_random_state_and_seeds_own_operators():
    def shuffle(genes):
        random.shuffle(genes)
        return (genes,)

    state, instance = random.getstate(), generate(10)
    a, b = (solve(instance, "ga", generations=5, mutation=shuffle) for _ in range(2))
    assert a == b != solve(instance, "ga", generations=5)
    assert random.getstate() == state
    with pytest.raises(InputError, match="mutation operator must return permutations"):
        solve(instance, "ga", mutation=lambda genes: ([0] * len(genes),))
