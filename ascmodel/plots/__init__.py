"""Pictures of schedules. Each plot takes a Result or a Schedule, and an optional `ax`."""

from ascmodel.plots.animation import animate
from ascmodel.plots.gantt import plot_gantt
from ascmodel.plots.trajectories import plot_trajectories

__all__ = ["animate", "plot_gantt", "plot_trajectories"]
