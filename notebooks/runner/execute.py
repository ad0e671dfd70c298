"""Running notebooks with papermill, on this interpreter, and leaving no trace of the machine."""

import logging
import os
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from ascmodel.errors import InputError, NotebookError
from ascmodel.solvers.processes import end_descendants


def _literal(path: Path) -> str:
    """A path for papermill, which takes what stands in braces for a parameter's name."""
    return str(path).replace("{", "{{").replace("}", "}}")


class Kernels:
    """Executes notebooks, from any thread, in kernels that can all be stopped at once."""

    def __init__(self) -> None:
        self._processes: list[psutil.Process] = []
        self._stopped = False

    def execute(
        self, source: Path, target: Path, parameters: Mapping[str, Any], env: dict[str, str]
    ) -> None:
        """Execute `source` into `target`, with the variables of `env` added for the kernel."""
        logging.getLogger("papermill").addFilter(_is_news)
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, source.name)
            console = Path(scratch, "console.txt")
            try:
                notebook = papermill.execute_notebook(
                    _literal(source),
                    _literal(output),
                    dict(parameters),
                    kernel_manager_class=self._manager(env, console),
                    progress_bar=False,
                    stderr_file=sys.stderr,
                )
            except papermill.PapermillExecutionError as error:
                where = f"notebook {source.stem} failed in cell In[{error.exec_count}]"
                opening = error.source.strip().splitlines()[0]
                message = f"{where} ({opening}): {error.ename}: {error.evalue}"
                if error.ename == "InputError":
                    raise InputError(message) from None
                raise NotebookError(message) from None
            except DeadKernelError:
                ran = [cell.get("execution_count") or 0 for cell in _read(output).cells]
                died = f"notebook {source.stem}: its kernel died near cell In[{max(ran)}]"
                raise NotebookError(died + _last_words(console)) from None
            except RuntimeError as error:  # how jupyter_client reports a kernel that never answers
                failed = f"notebook {source.stem}: its kernel did not start ({error})"
                raise NotebookError(failed + _last_words(console)) from None
        if any(cell.metadata.papermill.status != "completed" for cell in notebook.cells):
            raise NotebookError(f"notebook {source.stem} was cut short")
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_text(nbformat.writes(_cleaned(notebook)) + "\n", "utf-8", newline="")

    def stop(self) -> None:
        """End every kernel and its workers. They have their own session, which Ctrl-C misses."""
        self._stopped = True
        for kernel in list(self._processes):
            with suppress(psutil.Error):
                kernel.suspend()  # so that it starts no further worker
                end_descendants(kernel.pid, gently=True)
                kernel.kill()

    def _manager(self, env: dict[str, str], console: Path) -> type[AsyncKernelManager]:
        """A kernel on this interpreter: one registered as python3 may be another environment's.

        What it writes outside any cell, such as the traceback of its own death, goes to `console`.
        """
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        command += ["--IPKernelApp.log_level=CRITICAL", "--HistoryManager.enabled=False"]
        env = {**os.environ, **env, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        # joblib clears up after workers that were stopped, and need not say so.
        filters = [env.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
        env["PYTHONWARNINGS"] = ",".join(filter(None, filters))

        class Manager(AsyncKernelManager):
            @property
            def kernel_spec(self) -> KernelSpec:
                return KernelSpec(argv=command, language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                with console.open("wb") as file:
                    await super().start_kernel(**options | {"env": env, "stderr": file})
                started(getattr(self.provisioner, "pid"))  # noqa: B009

        def started(pid: int) -> None:
            self._processes.append(psutil.Process(pid))
            if self._stopped:
                self.stop()

        return Manager


def _is_news(record: logging.LogRecord) -> bool:
    """A kernel that died was either stopped on purpose, or gets an error of its own."""
    return not record.getMessage().startswith(("Kernel died", "Error occurred while starting"))


def _last_words(console: Path) -> str:
    lines = console.read_text("utf-8", errors="replace").strip().splitlines()
    if not lines:
        return ""
    return f". It last wrote: {lines[-1]}"


def _read(path: Path) -> Any:
    return nbformat.read(path, as_version=4)


def _cleaned(notebook: Any) -> Any:
    """Remove paths, times, random ids and progress bars, so that equal runs give equal files."""
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = cell.metadata.get("tags")
        cell.metadata = {}
        if tags:
            cell.metadata["tags"] = tags
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return notebook
