"""The compendium's plumbing: what notebooks save, how they are run, and the report."""

from ascmodel.study.pipeline import reproduce
from ascmodel.study.record import Study

__all__ = ["Study", "reproduce"]
