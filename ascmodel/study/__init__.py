"""Running the notebooks, and saving what they make.

The code that only the notebooks need lies beside them, in notebooks/helpers/, and that of
`make verify` in notebooks/checks/. Both are imported from here, as in `from ascmodel.study import
evidence`, so that a notebook finds them from any folder and from an installed wheel.
"""

from ascmodel.study.layout import SOURCE

__path__ += [str(SOURCE / "notebooks" / folder) for folder in ("helpers", "checks")]

from ascmodel.study.pipeline import reproduce  # noqa: E402
from ascmodel.study.record import Study  # noqa: E402

__all__ = ["Study", "reproduce"]
