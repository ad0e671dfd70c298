"""The problem and its schedules, with no solver. In reading order:

- `task`, `block`, `instance`: what is asked. `Block.clearance` is the interference rule.
- `schedule`, `result`: what a method answers. `paths` draws the cranes' ways from a schedule.
- `checker`: the independent judge of every schedule.
"""
