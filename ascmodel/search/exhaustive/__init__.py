"""The exhaustive search for any options: dynamic programming over single lifts, for a few tasks.

In reading order: partial.py (a state and its bounds), layers.py (the search), and proof.py.
"""
