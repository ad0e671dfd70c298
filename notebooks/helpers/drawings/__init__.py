"""The figures of notebooks 01 to 05. A notebook runs the experiment and writes the caption."""
