"""The kernels compute the formulas that docs/proofs.md proves, written here in its symbols."""

from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import pytest
from hypothesis import given, settings

from ascmodel.model.block import CRANES
from ascmodel.search.bounds import BOUNDS, last_moves
from ascmodel.search.kinds import group
from tests.support import instances


class Move(NamedTuple):
    id: int
    o: int
    d: int
    p: float
    r: float
    q: float
    second_leg: int | None


class Formulas:
    def __init__(self, instance):
        block, subtasks = instance.block, {s.id: s for s in instance.subtasks()}
        self.length, self.v, self.tau = block.land, block.speed, block.handling_time
        self.sigma, self.delta, self.buffer = block.safety, block.safety / self.v, block.buffer
        p = {j: 2 * self.tau + block.travel(s.origin, s.destination) for j, s in subtasks.items()}
        self.moves = {}
        for j, s in subtasks.items():  # first legs come first
            o, d = (abs(bay - block.home(s.crane)) for bay in (s.origin, s.destination))
            r = max(o / self.v, s.pickup_ready, s.dropoff_ready + self.tau - p[j])
            if s.first_leg is not None:
                r = max(r, self.moves[s.first_leg].r + p[s.first_leg] + self.delta)
            q = 0 if s.second_leg is None else self.delta + p[s.second_leg]
            self.moves[j] = Move(j, o, d, p[j], r, q, s.second_leg)
        self.sides = [{self.moves[j] for j in p if subtasks[j].crane == c} for c in CRANES]
        self.working = [S for S in self.sides if S]

    def b(self, S, a, z, e):
        return sum((j.o <= e) - (j.d <= e) for j in S) - (a <= e) + (z <= e)

    def E(self, S, a, z):
        return sum(abs(self.b(S, a, z, e)) for e in range(self.length))

    def M(self, S, a, k):
        stops = {a, k.o} | {x for j in S - {k} for x in (j.o, j.d)}
        gaps = list(pairwise(sorted(stops)))
        links = [(j.o, j.d) for j in S - {k}] + [g for g in gaps if self.b(S, a, k.d, g[0])]

        def connects(further):
            reached = {a}
            for _ in stops:
                reached |= {x for link in (*links, *further) if reached & set(link) for x in link}
            return reached == stops

        choices = (some for size in range(len(stops)) for some in combinations(gaps, size))
        return min(sum(y - x for x, y in some) for some in choices if connects(some))

    def F(self, S, a, k):
        return sum(j.p for j in S) + (self.E(S, a, k.d) + 2 * self.M(S, a, k)) / self.v

    def R(self, S, a):
        return min(self.F(S, a, k) + k.q for k in S)

    def one_crane(self):
        return max(self.R(S, 0) for S in self.working)

    def late_work(self):
        return max(
            sum(j.p for j in S)
            + min(i.r + self.E(S, i.o, k.d) / self.v + k.q for i in S for k in S)
            for S in ({j for j in own if j.r >= t.r} for own in self.working for t in own)
        )

    def first_move(self):
        return max(
            min(i.r + i.p + (self.R(S - {i}, i.d) if len(S) > 1 else i.q) for i in S)
            for S in self.working
        )

    def ending(self, S, moves):
        A = moves[0].q
        value = self.F(S, 0, moves[0]) + A
        for j, k in pairwise(moves):
            w, s, c = abs(k.d - j.o) / self.v, j.p + A, (j.o - k.d + self.sigma) / self.v
            S, A = S - {j}, max(k.q, w + s)
            if k.second_leg is not None and c > 0:
                A = max(A, self.tau + c + min(w + k.q - self.delta, self.delta + s))
            value = max(value, self.F(S, 0, k) + A)
        return value

    def last_moves(self):
        return max(
            min(self.ending(S, e) for e in permutations(S, min(len(S), last_moves.MAX_MOVES)))
            for S in self.working
        )

    def starvation(self):
        values = [0]
        for S in [set(self.moves.values())] if self.buffer == 1 else self.sides:
            firsts = [j for j in S if j.second_leg is not None]
            f, m = sorted(j.r + j.p for j in firsts), len(firsts)
            u = sorted(self.moves[j.second_leg].p for j in firsts)
            g, h = ([2 * (p - self.tau) for p in ps] for ps in (sorted(j.p for j in firsts), u))
            values += [
                max(f[k - 1], f[0] + sum(g[: k - 1])) + self.delta + sum(h[: m - k]) + u[m - k]
                for k in range(1, m + 1)
            ]
        return max(values)

    def W(self, S, x):
        time = 0
        for e in range(x, self.length + 1):
            alpha, beta = sum(j.o <= e < j.d for j in S), sum(j.d <= e < j.o for j in S)
            time += self.tau * sum((j.o == e) + (j.d == e) for j in S)
            time += (max(alpha, beta) + max(alpha - 1, beta)) / self.v
        return time

    def shared_rail(self):
        depths = range(self.length + 2)
        sea, land = ([self.W(S, x) for x in depths] for S in self.sides)
        return max(
            sea[x] + land[y] for x in depths for y in depths if x + y + self.sigma > self.length
        )


@pytest.mark.parametrize("name", BOUNDS)
@settings(max_examples=100)
@given(instances())
def test_a_bound_equals_its_formula(name, instance):
    formula = getattr(Formulas(instance), name.replace(" ", "_"))
    problem = group(instance.subtasks(), instance.block)
    assert BOUNDS[name](problem) == pytest.approx(formula())
