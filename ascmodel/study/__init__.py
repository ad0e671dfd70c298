"""Finds the code that only the notebooks need, which lies beside them.

notebooks/helpers/ has their statistics and drawings. notebooks/runner/ runs them, saves what they
make, and verifies it. notebooks/course/ draws and marks the exercises. All are imported from here,
as in `from ascmodel.study import evidence`, so that a notebook finds them from any folder and from
an installed wheel.
"""

from typing import TYPE_CHECKING

from ascmodel.study.layout import SOURCE

__all__ = ["Study", "collect", "reproduce"]
__path__ += [str(SOURCE / "notebooks" / folder) for folder in ("helpers", "runner", "course")]

if TYPE_CHECKING:  # mypy does not follow __path__
    from notebooks.runner.collecting import collect
    from notebooks.runner.pipeline import reproduce
    from notebooks.runner.record import Study
else:
    from ascmodel.study.collecting import collect
    from ascmodel.study.pipeline import reproduce
    from ascmodel.study.record import Study
