"""A shift in which tasks become known one by one, and the cranes follow plan after plan.

- `announcing`: when each task becomes known, and the loop that replans then.
- `forecasts`: when a vehicle that has not come is expected, and how far a crane relies on that.
- `backlog`: what a replanning leaves out of a long queue, so that each one takes about as long.
- `finishing`: the dispatching rule, for the rest of a shift whose time limit has run out.
"""
