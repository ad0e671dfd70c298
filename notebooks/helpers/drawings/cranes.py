"""Figures of cranes on the rail: the block, the interference modes, and schedules compared."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ascmodel.model.block import CRANES, Block
from ascmodel.model.paths import Segment, crane_path
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.plots import animation, common, plot_trajectories
from ascmodel.plots.diagrams import legend_handles

Paths = Mapping[str, Sequence[Segment]]  # by crane
TOO_CLOSE = "#F0E442"


def paths_of(schedule: Schedule) -> Paths:
    """Both cranes' paths."""
    return {crane: crane_path(schedule, crane) for crane in CRANES}


def positions(schedule: Schedule, time: float) -> pd.DataFrame:
    """Where each crane is at a time, and whether it holds a container."""
    rows = []
    for crane, path in paths_of(schedule).items():
        carrying = next(segment.carrying for segment in path if segment.end > time)
        bay = float(_bays(path, np.array([time]))[0])
        rows.append({"time": time, "crane": crane, "bay": bay, "carrying": carrying})
    return pd.DataFrame(rows)


def side_view(block: Block, cranes: pd.DataFrame) -> Figure:
    """The block from the side, with its cranes at their `positions`."""
    figure, ax = plt.subplots(figsize=(10, 2.1))
    animation.draw_block(ax, block, {int(block.handshake)})
    for crane, bay, carrying in zip(cranes.crane, cranes.bay, cranes.carrying, strict=True):
        animation.draw_crane(ax, crane, bay, 1 if carrying else None)
    return figure


def modes(columns: Mapping[str, Mapping[str, Paths]], block: Block) -> Figure:
    """Close-ups of the handshake bay: a column for each mode, and in it a panel for each title."""
    figure, axes = plt.subplots(3, len(columns), figsize=(11, 7.6), sharex=True, sharey=True)
    bay, reach = int(block.handshake), 4 + block.safety
    arrival, margin = block.travel(0, bay), block.travel(0, reach)
    window = (arrival - margin, arrival + 3 * block.handling_time + 1.5 * margin)
    for column, (mode, panels) in zip(axes.T, columns.items(), strict=True):
        for ax, (title, paths) in zip(column, panels.items(), strict=True):
            _close_up(ax, paths, block, window)
            ax.set(xlim=window, ylim=(bay - reach, bay + reach), title=f"{mode}: {title}")
            ax.set(xlabel="Time (s)", ylabel="Position (bay)")
            ax.locator_params(integer=True, nbins=6)
            ax.label_outer()
    handles = [
        *(Patch(color=common.COLOURS[crane], label=common.NAMES[crane]) for crane in CRANES),
        Line2D([], [], color="0.3", lw=1.5, label="travelling"),
        Line2D([], [], color="0.3", lw=7, solid_capstyle="butt", label="lifting"),
        Line2D([], [], color="0.3", lw=2.5, ls=(0, (1, 1)), label="waiting"),
        Patch(color=TOO_CLOSE, alpha=0.6, label="closer than the safety distance"),
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=6, frameon=False)
    return figure


def _close_up(ax: Axes, paths: Paths, block: Block, window: common.Window) -> None:
    for crane, path in paths.items():
        colour = common.COLOURS[crane]
        for segment in path:
            times, bays = (segment.start, segment.end), (segment.origin, segment.destination)
            if segment.activity == "handling":
                # On the crane's own side of the bay, so that two lifts at once both show.
                height = (-0.1 if crane == "sea" else 0.1) * (4 + block.safety)
                corner, seconds = (segment.start, segment.origin), segment.end - segment.start
                ax.add_patch(Rectangle(corner, seconds, height, fc=colour, lw=0, zorder=3))
            elif segment.activity == "waiting":
                ax.plot(times, bays, color=colour, lw=2.5, ls=(0, (1, 1)))
            else:
                ax.plot(times, bays, color=colour, lw=1.5)
    moments = np.linspace(*window, 1000)
    distance = _bays(paths["land"], moments) - _bays(paths["sea"], moments)
    close = (distance < block.safety - FILE_TOLERANCE).tolist()
    full_height = ax.get_xaxis_transform()
    ax.fill_between(moments, 0, 1, close, color=TOO_CLOSE, alpha=0.6, lw=0, transform=full_height)


def _bays(path: Sequence[Segment], times: np.ndarray) -> np.ndarray:
    corners = [(path[0].start, path[0].origin), *((s.end, s.destination) for s in path)]
    return np.asarray(np.interp(times, *np.transpose(corners)))


def compared(schedules: Mapping[str, Schedule]) -> Figure:
    """Time-bay diagrams by title, one above the other."""
    size = (11, 0.6 + 2.6 * len(schedules))
    figure, axes = plt.subplots(len(schedules), figsize=size, squeeze=False)
    draw_schedules(figure, list(axes[:, 0]), schedules)
    return figure


def draw_schedules(figure: Figure, axes: list[Axes], schedules: Mapping[str, Schedule]) -> None:
    """Draw each schedule under its title, on one time scale and with one legend."""
    window = (0, max(schedule.makespan for schedule in schedules.values()))
    for ax, (title, schedule) in zip(axes, schedules.items(), strict=True):
        plot_trajectories(schedule, ax, window=window, labels="subtask", legend=False)
        ax.set_title(title, loc="left")
    for ax in axes[:-1]:
        ax.set_xlabel("")
    handles = legend_handles(*schedules.values())
    columns = 8 if len(handles) <= 8 else 5  # nine do not fit on one line
    figure.legend(handles=handles, loc="outside upper center", ncols=columns, frameon=False)


def halves(schedule: Schedule) -> Figure:
    """A long schedule's time-bay diagram, with its first half above its second."""
    figure, axes = plt.subplots(2, figsize=(11, 6))
    for half, ax in enumerate(axes):
        window = (half * schedule.makespan / 2, (half + 1) * schedule.makespan / 2)
        plot_trajectories(schedule, ax, window=window, labels=None, legend=half == 0)
    return figure


def balance(schedule: Schedule, crossings: pd.DataFrame) -> Figure:
    """The sea crane's route, above its net `loaded` and `empty` crossings of each `segment`."""
    figure, (top, bottom) = plt.subplots(2, figsize=(9, 5), sharex=True)
    moves, position = schedule.moves_of("sea"), 0
    for step, move in enumerate(moves, 1):
        for start, end, height, style in (
            (position, move.origin, step - 0.5, {"color": "C3", "ls": "--"}),
            (move.origin, move.destination, step, {"color": "C0", "lw": 2}),
        ):
            if start != end:
                arrow = {"arrowstyle": "->", "shrinkA": 0, "shrinkB": 0, **style}
                top.annotate("", (end, height), (start, height), arrowprops=arrow)
        position = move.destination
    top.set(ylim=(len(moves) + 0.6, 0.2), yticks=range(1, len(moves) + 1), ylabel="Move")
    middles = crossings["segment"] + 0.5
    bottom.bar(middles, crossings["loaded"], 0.9, color="C0", label="loaded")
    bottom.bar(middles, crossings["empty"], 0.9, color="C3", hatch="//", label="empty")
    bottom.set(xlabel="Position (bay)", ylabel="Net crossings to the right")
    bottom.set_xticks(range(0, len(crossings) + 1, 2))
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure
