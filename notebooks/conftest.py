"""Settings for nbval: recompute everything, save nothing, and ignore progress bars."""

import os

os.environ["ASCMODEL_CACHE"] = "off"
os.environ.pop("ASCMODEL_OUT", None)
os.environ.pop("MPLBACKEND", None)


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)
