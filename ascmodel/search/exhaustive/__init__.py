"""The exhaustive search for any options: dynamic programming over single lifts.

In reading order: partial.py (a state and its bounds), reach.py (one more bound), layers.py (one
pass), widening.py, relaxation.py and delay.py (for the least delay), proof.py (what runs when), and
subsets.py (a bound for long lists).
"""
