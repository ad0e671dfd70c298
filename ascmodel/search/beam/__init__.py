"""The beam search, for the paper's problem at given handshake bays.

In reading order: state.py (a partial schedule), layer.py (dominance), ranking.py and successors.py
(which states are tried first), one_pass.py (one pass) and passes.py (the loop).
"""
