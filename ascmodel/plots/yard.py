"""The block from the side, with its two cranes."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ascmodel.model.block import Block
from ascmodel.plots import common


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
