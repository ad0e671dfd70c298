import builtins
import math
import os
import re
import symtable
from functools import cache

import nbformat
import numpy as np
import pytest
from scipy import stats

import ascmodel
from ascmodel.study import answers, exercises
from tests.course.support import NOTEBOOK, answer_cell, answers_in

SEEDS = int(os.environ.get("COURSE_SEEDS", 12))  # more for a thorough run
SLOW = (5, 6, 8)  # about a second for each seed, so they get a quarter of the seeds
draw = cache(exercises.draw)
each_exercise = pytest.mark.parametrize("number", range(1, 11))


def seeds(number):
    count = SEEDS // 4 if number in SLOW else SEEDS
    return [20_261_234_567, "Zoë", *range(count)][:count]


def verdict(number, source, seed=0):
    exercise = draw(seed)[number]
    return exercise.verdict(*answers_in(source, exercise))


def untouched(number):
    """What the notebook's cell gives to the names of the answer."""
    source = answer_cell(nbformat.read(NOTEBOOK, as_version=4), number).source
    return re.sub(r"(?m)^(exercise|print|differences)\b.*", "", source)


@each_exercise
def test_every_seed_has_a_right_answer_which_is_not_the_untouched_cell(number):
    start = untouched(number)
    for seed in seeds(number):
        assert verdict(number, draw(seed)[number].solution(), seed).right, seed
        first = verdict(number, start, seed)
        assert not first.right and first.comment, seed
    assert len({draw(seed)[number].question() for seed in seeds(number)}) > 1


def test_the_answers_by_hand_agree_with_the_solvers():
    for seed in seeds(1):
        drawn = draw(seed)
        shorter, longer = sorted(abs(t.destination - 20) for t in drawn[1].instance.tasks)
        assert drawn[1].verdict(max(36 + longer, 40 + shorter)).right
        assert "Which crane" in drawn[1].verdict(40 + longer).comment  # the other goes first
        assert min(drawn[2].makespans.values()) == ascmodel.solve(drawn[2].instance).makespan
        near, left, right, far = drawn[4].bays
        balance = 30 + 2 * near + 2 * (right - left) + far
        assert "balance alone" in drawn[4].verdict(balance).comment
        assert ascmodel.solve(drawn[4].instance).makespan == balance + 2 * (left - near)
        assert drawn[4].verdict(balance + 2 * (left - near)).right


def test_the_bay_that_evens_out_the_work_beats_the_middle():
    for seed in seeds(3):
        exercise = draw(seed)[3]
        even = ascmodel.solve(exercise.instance.with_block(handshake=exercise.bay), width=10)
        assert even.makespan < ascmodel.lower_bound(exercise.instance)


def test_the_relay_pays_and_the_notice_matters():
    for seed in seeds(9):
        relay, news = draw(seed)[9], draw(seed)[10]
        (added,) = answers_in(relay.solution(), relay)
        tasks = [task[1:3] for task in relay.instance.tasks] + added
        whole = ascmodel.Instance(tasks, relay.instance.block)
        policies = {"relay": "optional"}, {}, {"handshake": "none"}
        results = [ascmodel.solve(whole.with_block(**policy)) for policy in policies]
        assert {result.status for result in results} == {"optimal"}
        assert results[0].makespan < results[1].makespan < results[2].makespan

        ideal = ascmodel.solve(news.instance).makespan
        for late in (0, 1):
            replanned = ascmodel.solve(news.instance, keep=news.plan, now=news.second + late)
            assert replanned.makespan == ideal + late


@pytest.mark.parametrize("number", [1, 3, 4, 10])
def test_only_one_number_is_right(number):
    exercise = draw(0)[number]
    verdicts = [exercise.verdict(half / 2) for half in range(-2, 300)]
    assert sum(each.right for each in verdicts) == 1
    assert all(each.right or each.comment for each in verdicts)


@each_exercise
@pytest.mark.parametrize("answer", ["47", math.nan, True, [], [[]], {}, (1, 2, 3), ...], ids=repr)
def test_an_answer_of_the_wrong_kind_gets_a_hint(number, answer):
    exercise = draw(0)[number]
    result = exercise.verdict(*[answer] * len(exercise.names))
    assert not result.right and result.comment


def constraints(*lines):
    added = "".join(f"    model.rule.add({line})\n" for line in lines)
    return f"def my_constraints(model):\n    model.rule = pyo.ConstraintList()\n{added}"


RULE = "model.s[1] >= model.t[7]", "model.s[2] >= model.t[7]"
STUCK = {"sea": [6, 0, 3], "land": [4, 2, 1, 7]}


@pytest.mark.parametrize(
    ("number", "source", "hint"),
    [
        (2, f"my_orders = my_deadlock = {STUCK}", "`my_orders` deadlock"),
        (2, "SOLUTION\nmy_deadlock = my_orders", "`my_deadlock` runs"),
        (2, "SOLUTION\nmy_deadlock = {'sea': [6], 'land': [4]}", "each of its own"),
        (5, constraints(RULE[0]), "breaks the rule"),
        (5, constraints("model.T >= 122"), "breaks the rule"),  # the right optimum
        (5, constraints("model.s[7] >= model.t[1]", "model.s[7] >= model.t[2]"), "breaks the rule"),
        (5, constraints(*RULE, "model.s[2] >= model.t[1]"), "obeys the rule"),
        (5, constraints(*RULE, "model.s[1] >= model.t[7] + 60"), "the rule alone gives"),
        (5, constraints("model.t[7] <= 0"), "no solution"),
        (6, "my_rule = lambda s, bay, now: abs(s.destination - s.origin)", "+"),
        (6, "my_rule = lambda s, bay, now: (abs(s.origin - bay), -s.id)", "keep all the others"),
        (6, "my_rule = lambda s, bay, now: None", "must return"),
        (7, "my_mutation = lambda genes: genes", "in a tuple"),
        (7, "my_mutation = lambda genes: (genes,)", "changes nothing"),
        (7, "my_mutation = lambda genes: (genes[::-1],)", "never became"),
        (7, "my_mutation = lambda genes: (genes[1:],)", "must stay"),
        (7, "my_mutation = lambda genes: (random.sample(genes, len(genes)),)", "not asked for"),
        (9, "my_tasks = [(39, 1), (39, 2), (39, 3)]", "at most two"),
        (9, "my_tasks = [(0, 99)]", "99"),
        (9, "my_tasks = [(0, 5)]", "far more to do"),
    ],
)
def test_a_likely_wrong_answer_gets_its_hint(number, source, hint):
    result = verdict(number, source.replace("SOLUTION", draw(0)[number].solution()))
    assert not result.right and hint in result.comment


def test_the_same_rule_written_otherwise_is_right():
    assert verdict(5, constraints("model.s[1] >= model.s[7]", "model.t[7] <= model.t[2]")).right


def test_each_mutation_must_reach_the_last_gene():
    solutions = {draw(seed)[7].solution(): seed for seed in range(30)}
    assert len(solutions) == 4
    for source, seed in solutions.items():
        assert verdict(7, source, seed).right
        assert "never became" in verdict(7, source.replace(" + 1)", ")", 1), seed).comment
        assert not any(verdict(7, other, seed).right for other in solutions.keys() - {source})


def test_only_the_paired_interval_is_right():
    for seed in seeds(8):
        exercise = draw(seed)[8]
        rare, often = exercise.runs.rare, exercise.runs.often
        right = stats.ttest_rel(often, rare).confidence_interval()
        assert exercise.verdict(np.round(right, 1)).right
        mean, error = np.mean(right), stats.sem(often - rare)
        wrong = {
            "1.96": (mean - 1.96 * error, mean + 1.96 * error),
            "centre is right": stats.ttest_ind(often, rare).confidence_interval(),
            "other way": stats.ttest_rel(rare, often).confidence_interval(),
            "centre must": (right.low - 600, right.high - 600),
            "half-width": (right.high, right.low),
        }
        for hint, interval in wrong.items():
            result = exercise.verdict(interval)
            assert not result.right and hint in result.comment


def test_an_exercise_uses_no_name_that_another_sets():
    """So each stands alone, and the cells of one cannot spoil another."""
    sections = []
    for cell in nbformat.read(NOTEBOOK, as_version=4).cells:
        if cell.cell_type == "code":
            sections[-1] += cell.source + "\n"
        elif cell.source.startswith("#"):
            sections.append("")
    tables = [symtable.symtable(source, "cell", "exec") for source in sections]
    shared, *own = [{s.get_name() for s in t.get_symbols() if s.is_local()} for t in tables]
    assert len(own) == 10 and sum(map(len, own)) == len(set().union(*own) - shared)
    for table, names in zip(tables[1:], own, strict=True):
        used = {
            s.get_name()
            for t in (table, *table.get_children())
            for s in t.get_symbols()
            if s.is_global()
        }
        assert used <= names | shared | set(dir(builtins))


def test_the_answers_command(capsys):
    assert answers.main(["0810"]) == 0
    printed = capsys.readouterr().out
    assert all(verdict(number, printed, 810).right for number in range(1, 11))
    assert answers.main([" "]) == 2
