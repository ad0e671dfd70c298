"""Simulated annealing: one local search for every option that the beam search cannot take.

In reading order: routes.py (a solution), timeline.py (its times), moves.py (its neighbours),
chain.py (accepting them), cooling.py, starts.py (first solutions) and stages.py (a whole run).
"""
