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
from ascmodel.model import CRANES, Block, Result, Schedule
from ascmodel.model.paths import crane_path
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
    fixed = {schedule.block.handshake} if isinstance(schedule.block.handshake, int) else set()
    draw_block(ax, schedule.block, fixed | {second.origin for _, second in relays})
    paths = {crane: crane_path(schedule, crane) for crane in CRANES}
    moves = {move.id: move for move in schedule.moves}
    drawn: list[Artist] = []
    start = source_of(schedule.instance).start

    def draw(time: float) -> list[Artist]:
        while drawn:
            drawn.pop().remove()
        for crane, segments in paths.items():
            s = segments[max(0, bisect_right(segments, time, key=lambda s: s.start) - 1)]
            done = min(1, (time - s.start) / max(s.end - s.start, 1e-9))
            load = 1.0 if s.carrying else None
            if s.activity == "handling" and s.subtask is not None:
                is_pickup = s.start < moves[s.subtask].dropoff_start - FILE_TOLERANCE
                load = done if is_pickup else 1 - done
            bay = s.origin + done * (s.destination - s.origin)
            drawn.extend(draw_crane(ax, crane, bay, load))
        lying = Counter(b.origin for a, b in relays if schedule.finish(a) <= time < b.pickup_start)
        for bay, count in lying.items():
            drawn.extend(draw_container(ax, bay, 0.3 * tier) for tier in range(min(count, 4)))
        title = f"{clock_cell(start, time):%H:%M:%S}" if start else f"{time:.0f} s"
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


def draw_block(ax: Axes, block: Block, handshakes: set[int]) -> None:
    """The ground, the I/O points and the handshake bays."""
    pad = 0.05 * block.land
    ax.set(xlim=(-pad, block.land + pad), ylim=(-0.75, 2.5), yticks=[], xlabel="Position (bay)")
    ax.grid(False)
    ax.spines[["left", "right", "top"]].set_visible(False)
    for bay in range(block.land + 1):
        shade = "0.35" if bay in (0, block.land) else "#F0E442" if bay in handshakes else "0.85"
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
