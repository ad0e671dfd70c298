"""The problem and its schedules, with no solver. In reading order:

- `task`, `block`, `instance`: what is asked. `Block.clearance` is the interference rule.
- `subtask`: one crane's share of a task. `objective`: what is minimized.
- `schedule`, `result`: what a method answers. `paths` and `handshakes` follow from a schedule.
- `checker`: the independent judge of every schedule.
"""
