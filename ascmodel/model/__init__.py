"""The problem and its schedules, with no solver. In reading order:

- `task`, `block`, `instance`: what is asked. `Block.clearance` is the interference rule.
- `subtask`: one crane's share of a task. `objective`: what is minimized.
- `schedule`, `result`: what a method answers. `paths` and `handshakes` follow from a schedule.
- `checker`: the independent judge of every schedule.
"""

from ascmodel.model.block import CRANES as CRANES
from ascmodel.model.block import Block as Block
from ascmodel.model.handshakes import with_handshakes as with_handshakes
from ascmodel.model.instance import Instance as Instance
from ascmodel.model.objective import Objective as Objective
from ascmodel.model.objective import objective_of as objective_of
from ascmodel.model.result import Result as Result
from ascmodel.model.schedule import Schedule as Schedule
from ascmodel.model.subtask import Move as Move
from ascmodel.model.subtask import Subtask as Subtask
from ascmodel.model.task import Task as Task
from ascmodel.model.tolerance import tidy as tidy
