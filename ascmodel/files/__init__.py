"""Task and schedule files. docs/formats.md describes them."""

from ascmodel.files.schedules import read_schedule, write_schedule
from ascmodel.files.tasks import read_tasks, write_tasks

__all__ = ["read_schedule", "read_tasks", "write_schedule", "write_tasks"]
