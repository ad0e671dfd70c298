"""Figures of cranes on the rail: the block, the interference modes, and schedules compared."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ascmodel.model.block import CRANES, Block
from ascmodel.model.paths import Segment, crane_path
from ascmodel.model.schedule import Schedule
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.plots import animation, common, plot_trajectories
from ascmodel.plots.diagrams import legend_handles

Paths = Mapping[str, Sequence[Segment]]  # by crane
TOO_CLOSE = "#F0E442"
REACH = 4  # the bays beyond the safety distance that a close-up shows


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
    reach = REACH + block.safety
    arrival = block.travel(0, int(block.handshake))
    margin = block.travel(0, reach)
    window = (arrival - margin, arrival + 3 * block.handling_time + 1.5 * margin)
    for column, (mode, panels) in zip(axes.T, columns.items(), strict=True):
        for ax, (title, paths) in zip(column, panels.items(), strict=True):
            _close_up(ax, paths, block, window)
            ax.set(title=f"{mode}: {title}", ylabel="")
            ax.label_outer()
    figure.supylabel("Position (bays from the handshake bay)", size="medium")
    ticks = MaxNLocator(5, integer=True, symmetric=True).tick_values(-reach, reach)
    axes[0, 0].set_yticks([int(block.handshake) + tick for tick in ticks if abs(tick) <= reach])
    axes[0, 0].yaxis.set_major_formatter(FuncFormatter(lambda bay, _: f"{bay - block.handshake:g}"))
    handles = [
        *(Patch(color=common.COLOURS[crane], label=common.NAMES[crane]) for crane in CRANES),
        Line2D([], [], color="0.3", lw=1.5, label="travelling"),
        Line2D([], [], color="0.3", lw=7, solid_capstyle="butt", label="lifting"),
        Line2D([], [], color="0.3", lw=2.5, ls=(0, (1, 1)), label="waiting"),
        _too_close(),
    ]
    figure.legend(handles=handles, loc="outside upper center", ncols=6, frameon=False)
    return figure


def collision(schedules: Mapping[str, Schedule]) -> Figure:
    """Time-bay diagrams by title, each beside a close-up of the lifts at the handshake bay."""
    size = (11, 0.8 + 2.8 * len(schedules))
    figure, axes = plt.subplots(len(schedules), 2, figsize=size, squeeze=False)
    block = next(iter(schedules.values())).block
    lifts = [
        segment
        for schedule in schedules.values()
        for path in paths_of(schedule).values()
        for segment in path
        if segment.activity == "handling" and segment.origin == block.handshake
    ]
    reach = REACH + block.safety
    start = min(lift.start for lift in lifts) - block.travel(0, reach)
    end = max(lift.end for lift in lifts) + block.travel(0, reach)
    draw_schedules(figure, list(axes[:, 0]), schedules, [_too_close()])
    for (whole, close), schedule in zip(axes, schedules.values(), strict=True):
        _close_up(close, paths_of(schedule), block, (start, end))
        close.set_title("Close-up of the frame", loc="left")
        corner = (start, int(block.handshake) - reach)
        whole.add_patch(Rectangle(corner, end - start, 2 * reach, fc="none", ec="0.3", zorder=4))
    for ax in axes[:-1, 1]:
        ax.set_xlabel("")
    return figure


def _too_close() -> Patch:
    return Patch(color=TOO_CLOSE, alpha=0.6, label="closer than the safety distance")


def _close_up(ax: Axes, paths: Paths, block: Block, window: common.Window) -> None:
    """The cranes around the handshake bay, with the times shaded at which they are too close."""
    reach = REACH + block.safety
    own_side = {"sea": -0.1 * reach, "land": 0.1 * reach}  # so that two lifts at once both show
    for crane, path in paths.items():
        colour = common.COLOURS[crane]
        for segment in path:
            times = (segment.start, segment.end)
            bays = (segment.origin, segment.destination)
            if segment.activity == "handling":
                corner = (segment.start, segment.origin)
                seconds = segment.end - segment.start
                ax.add_patch(Rectangle(corner, seconds, own_side[crane], fc=colour, lw=0, zorder=3))
            elif segment.activity == "waiting":
                ax.plot(times, bays, color=colour, lw=2.5, ls=(0, (1, 1)))
            else:
                ax.plot(times, bays, color=colour, lw=1.5)
    moments = np.linspace(*window, 1000)
    distance = _bays(paths["land"], moments) - _bays(paths["sea"], moments)
    close = (distance < block.safety - FILE_TOLERANCE).tolist()
    full_height = ax.get_xaxis_transform()
    ax.fill_between(moments, 0, 1, close, color=TOO_CLOSE, alpha=0.6, lw=0, transform=full_height)
    bay = int(block.handshake)
    ax.set(xlim=window, ylim=(bay - reach, bay + reach), xlabel="Time (s)", ylabel="Position (bay)")
    ax.locator_params(integer=True, nbins=6)


def _bays(path: Sequence[Segment], times: np.ndarray) -> np.ndarray:
    corners = [(path[0].start, path[0].origin), *((s.end, s.destination) for s in path)]
    return np.asarray(np.interp(times, *np.transpose(corners)))


def compared(schedules: Mapping[str, Schedule]) -> Figure:
    """Time-bay diagrams by title, one above the other."""
    size = (11, 0.6 + 2.6 * len(schedules))
    figure, axes = plt.subplots(len(schedules), figsize=size, squeeze=False)
    draw_schedules(figure, list(axes[:, 0]), schedules)
    return figure


def draw_schedules(
    figure: Figure,
    axes: list[Axes],
    schedules: Mapping[str, Schedule],
    more_keys: Sequence[Patch] = (),
) -> None:
    """Draw each schedule under its title, on one time scale and with one legend."""
    window = (0, max(schedule.makespan for schedule in schedules.values()))
    for ax, (title, schedule) in zip(axes, schedules.items(), strict=True):
        plot_trajectories(schedule, ax, window=window, labels="subtask", legend=False)
        ax.set_title(title, loc="left")
    for ax in axes[:-1]:
        ax.set_xlabel("")
    handles = [*legend_handles(*schedules.values()), *more_keys]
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
    moves = schedule.moves_of("sea")
    position = 0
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
