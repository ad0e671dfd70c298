"""Pieces of computed sentences, which must read well whatever the numbers are."""

from collections.abc import Iterable

from ascmodel.model.block import Block


def seconds(value: float) -> str:
    """A time to a tenth of a second, as in "1,046 s"."""
    return f"{round(value, 1):,.10g} s"


def count(number: float, noun: str) -> str:
    """As in "1 bay" and "39 bays"."""
    if number == 1:
        return f"1 {noun}"
    return f"{number:,.10g} {noun}s"


def listed(items: Iterable[object]) -> str:
    """As in "5, 10 and 20"."""
    words = [str(item) for item in items]
    if len(words) <= 1:
        return "".join(words) or "none"
    return f"{', '.join(words[:-1])} and {words[-1]}"


def block(yard: Block) -> str:
    """A block and its cranes, without the handshake bay."""
    return (
        f"a block of {count(yard.bays, 'bay')}, with a speed of {count(yard.speed, 'bay')} a "
        f"second, lifts of {yard.handling_time:g} s and a safety distance of "
        f"{count(yard.safety, 'bay')}"
    )
