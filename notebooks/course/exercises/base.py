"""What all exercises share."""

import math
import random
import textwrap
from abc import ABC, abstractmethod
from numbers import Real
from typing import Any, NamedTuple

from ascmodel.errors import InputError


class Verdict(NamedTuple):
    right: bool
    comment: str = ""

    def __str__(self) -> str:
        if self.right:
            return f"Right. {self.comment}".strip()
        return f"Not yet. {self.comment}"


class Unfit(Exception):
    """An answer that cannot be judged. The message is a hint."""


UNANSWERED = Verdict(False, "There is no answer.")
DRAWS = 200  # an exercise draws again until its data make its point


def seed_text(seed: object) -> str:
    """A seed as text. 0810 and 810 are one seed, since papermill may turn either into the other."""
    text = str(seed).strip()
    if isinstance(seed, bool) or not isinstance(seed, int | str) or not text:
        raise InputError(f"student_seed must be a whole number or a name, not {seed!r}")
    if text.isdecimal():
        return str(int(text))
    return text


def as_number(answer: Any) -> float:
    if isinstance(answer, bool) or not isinstance(answer, Real) or not math.isfinite(answer):
        raise Unfit(f"The answer must be a number, not {answer!r}.")
    return float(answer)


def as_whole_numbers(answer: Any) -> list[int]:
    numbers = [as_number(each) for each in answer]
    if not all(each.is_integer() for each in numbers):
        raise Unfit(f"{answer!r} must hold whole numbers.")
    return [int(each) for each in numbers]


class Exercise(ABC):
    """An answer is checked in two steps, so that marking need not trust a student's notebook.

    `observe` turns the answer into plain data, and runs it if it is code. `judge` sees only that
    data, and so can run in another process.
    """

    title: str
    names: tuple[str, ...]  # the notebook's variables that hold the answer

    def __init__(self, student_seed: int | str) -> None:
        self.seed = seed_text(student_seed)

    def rng(self) -> random.Random:
        """A new generator in the same state each time, so that the order of work cannot matter."""
        return random.Random(f"{self.seed}/{type(self).__name__}")

    def unsound(self) -> RuntimeError:
        return RuntimeError(f"{DRAWS} draws gave no data for {self.title!r}; has a solver changed?")

    @abstractmethod
    def question(self) -> str:
        """The student's own data, in Markdown."""

    @abstractmethod
    def solution(self) -> str:
        """A right answer, as Python that sets `names`."""

    @abstractmethod
    def judge(self, observed: Any) -> Verdict: ...

    def observe(self, *answers: Any) -> Any:
        (answer,) = answers
        return as_number(answer)

    def verdict(self, *answers: Any) -> Verdict:
        if all(answer is None for answer in answers):
            return UNANSWERED
        try:
            return self.judge(self.observe(*answers))
        except (Unfit, InputError) as error:
            return Verdict(False, str(error))

    def check(self, *answers: Any) -> None:
        """Say whether an answer is right, and give a hint if it is not."""
        print(textwrap.fill(str(self.verdict(*answers)), 90))

    def __repr__(self) -> str:
        return self.question()

    def _repr_markdown_(self) -> str:
        return self.question()
