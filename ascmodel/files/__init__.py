"""Task and schedule files. docs/formats.md describes them."""

from ascmodel.files.schedules.loading import read_kept, read_schedule
from ascmodel.files.schedules.saving import write_schedule
from ascmodel.files.tasks import read_tasks, write_tasks

__all__ = ["read_kept", "read_schedule", "read_tasks", "write_schedule", "write_tasks"]
