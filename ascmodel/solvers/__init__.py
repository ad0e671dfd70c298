"""The solvers. Reach them through `ascmodel.solve`, which checks what they return."""
