"""The two cranes at work, above their time-bay diagram."""

import math
from bisect import bisect_right
from collections import Counter
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ascmodel.errors import whole
from ascmodel.files.clock import clock_cell
from ascmodel.files.source import source_of
from ascmodel.files.writing import PathLike, check_target, replacing
from ascmodel.model import CRANES, Block, Move, Result, Schedule
from ascmodel.model.paths import Segment, crane_path
from ascmodel.model.tolerance import FILE_TOLERANCE
from ascmodel.plots import common
from ascmodel.plots.diagrams import plot_trajectories

FPS = 12


def animate(
    source: Result | Schedule,
    path: PathLike | None = None,
    ax: Axes | None = None,
    *,
    window: common.Window | None = None,
    frames: int = 150,
) -> FuncAnimation:
    """Animate a schedule, and save it if `path` names a GIF. On a given `ax`, only the yard."""
    schedule = common.schedule_of(source)
    window = common.time_window(schedule, window)
    times = np.linspace(*window, whole("frames", frames, 2, 2_000)).tolist()
    if path is not None:
        check_target(path, (".gif",))
    cursor = None
    if ax is None:
        layout: dict[str, Any] = {"height_ratios": (1, 1.7), "layout": "constrained"}
        figure, (ax, below) = plt.subplots(2, figsize=(9, 4.6), **layout)
        plot_trajectories(source, below, window=window, labels=None)
        cursor = below.axvline(window[0], color="k", lw=1)
        plt.close(figure)  # or a notebook would show a still copy too
    assert ax is not None
    relays = common.relays(schedule)
    handshakes = {second.origin for _, second in relays}
    if isinstance(schedule.block.handshake, int):
        handshakes.add(schedule.block.handshake)
    draw_block(ax, schedule.block, handshakes)
    paths = {crane: crane_path(schedule, crane) for crane in CRANES}
    moves = {move.id: move for move in schedule.moves}
    drawn: list[Artist] = []
    start = source_of(schedule.instance).start

    def draw(time: float) -> list[Artist]:
        while drawn:
            drawn.pop().remove()
        for crane, segments in paths.items():
            drawn.extend(draw_crane(ax, crane, *_bay_and_load(segments, moves, time)))
        lying = Counter(b.origin for a, b in relays if schedule.finish(a) <= time < b.pickup_start)
        for bay, count in lying.items():
            drawn.extend(draw_container(ax, bay, 0.3 * tier) for tier in range(min(count, 4)))
        title = f"{time:.0f} s"
        if start:
            title = f"{clock_cell(start, time):%H:%M:%S}"
        ax.set_title(title, loc="left", size=10)
        if cursor:
            cursor.set_xdata([time, time])
        return drawn

    canvas: Any = ax.get_figure(root=True)
    draw(times[0])
    canvas.draw_without_rendering()
    if cursor:
        canvas.set_layout_engine("none")  # laid out once, the frames do not jitter
    fps = min(FPS, math.ceil(len(times) / 5))  # or a few frames would flicker
    animation = FuncAnimation(canvas, draw, times, interval=1000 // fps)
    if path is not None:
        with replacing(path) as temporary:
            animation.save(temporary, PillowWriter(fps), dpi=80)
    return animation


def _bay_and_load(
    path: list[Segment], moves: dict[int, Move], time: float
) -> tuple[float, float | None]:
    """Where a crane is at a time, and how high its container, if it has one."""
    begun = bisect_right(path, time, key=lambda segment: segment.start)
    segment = path[max(0, begun - 1)]
    done = min(1, (time - segment.start) / max(segment.end - segment.start, 1e-9))
    bay = segment.origin + done * (segment.destination - segment.origin)
    if not segment.carrying:
        return bay, None
    if segment.activity != "handling" or segment.subtask is None:
        return bay, 1.0
    if segment.start < moves[segment.subtask].dropoff_start - FILE_TOLERANCE:  # a pick-up
        return bay, done
    return bay, 1 - done


def draw_block(ax: Axes, block: Block, handshakes: set[int]) -> None:
    """The ground, the I/O points and the handshake bays."""
    pad = 0.05 * block.land
    ax.set(xlim=(-pad, block.land + pad), ylim=(-0.75, 2.5), yticks=[], xlabel="Position (bay)")
    ax.grid(False)
    ax.spines[["left", "right", "top"]].set_visible(False)
    for bay in range(block.land + 1):
        shade = "0.85"
        if bay in (0, block.land):
            shade = "0.35"
        elif bay in handshakes:
            shade = "#F0E442"
        ax.add_patch(Rectangle((bay - 0.45, -0.22), 0.9, 0.22, fc=shade, lw=0))
    names = [(0, "sea I/O"), (block.land, "land I/O")]
    if handshakes:
        middle = sorted(handshakes)[len(handshakes) // 2]
        names.append((middle, "handshake" if len(handshakes) == 1 else "handover bays (yellow)"))
    for bay, name in names:
        common.write(ax, bay, -0.48, name, size=8)


def draw_crane(ax: Axes, crane: str, bay: float, load: float | None = None) -> list[Artist]:
    """A gantry at a bay, with a container at height `load` (0 to 1) if it holds one."""
    colour = common.COLOURS[crane]
    left, right = bay - 0.42, bay + 0.42
    parts: list[Any] = ax.plot([left, left, right, right], [0, 1.8, 1.8, 0], color=colour, lw=2.2)
    side: Any = "right" if crane == "sea" else "left"
    parts.append(ax.text(bay, 2, common.NAMES[crane][:2], ha=side, color=colour, weight="bold"))
    if load is not None:
        parts.append(draw_container(ax, bay, 1.2 * load))
    return parts


def draw_container(ax: Axes, bay: float, height: float) -> Artist:
    return ax.add_patch(Rectangle((bay - 0.3, height), 0.6, 0.3, fc="#009E73", ec="k", lw=0.4))
