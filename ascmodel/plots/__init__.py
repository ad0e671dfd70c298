"""Pictures of schedules. Each plot takes a Result or a Schedule, and an optional `ax`."""

from ascmodel.plots.animation import animate as animate
from ascmodel.plots.diagrams import plot_gantt as plot_gantt
from ascmodel.plots.diagrams import plot_trajectories as plot_trajectories
