"""The wheel and a git URL, each installed in a clean environment outside the checkout.

Also the editable install's check of its folder, which is quick.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT


def run(*line, env=os.environ):
    env = {name: value for name, value in env.items() if name != "PYTHONPATH"}
    return subprocess.run([*map(str, line)], check=True, stdout=subprocess.PIPE, env=env).stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)  # a wheel from the sdist
    run(sys.executable, "-m", "venv", folder / "env")
    scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    (wheel,) = folder.glob("*.whl")
    run(scripts / "python", "-m", "pip", "install", "-q", "-c", ROOT / "constraints.txt", wheel)
    return scripts


def assert_works(scripts, *reproduce, prefix=()):
    env = os.environ | {"XDG_CACHE_HOME": str(scripts.parents[1] / "cache")}
    shutil.copy(ROOT / "data" / "example.csv", "tasks.csv")
    out = run(*prefix, scripts / "ascmodel", "solve", "tasks.csv", "--json", env=env)
    assert json.loads(out)["status"] == "optimal"
    run(*prefix, scripts / "ascmodel", "reproduce", "--quick", "--out", "out", *reproduce, env=env)
    assert Path("out/report/index.html").exists() and Path("out/figures/fig01_block.png").exists()
    assert Path("out/report/docs/proofs.html").exists()


@pytest.mark.installed
def test_a_read_only_wheel_install(environment):
    (package,) = environment.parent.glob("[Ll]ib/**/site-packages/ascmodel")
    assert (package / "compendium" / "data" / "instances" / "stand-in-1.csv").exists()
    before = {path: path.stat().st_mode for path in [package, *package.rglob("*")]}
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    # Root ignores permissions until it gives up the right to.
    prefix = ["setpriv", "--bounding-set=-dac_override"] if is_root else []
    try:
        for path, mode in before.items():
            path.chmod(mode & ~0o222)
        assert_works(environment, prefix=prefix)
        assert {package, *package.rglob("*")} == set(before)
    finally:
        for path, mode in before.items():
            path.chmod(mode)
    assert len(list(Path("out/figures").glob("*.png"))) == len(list(ROOT.glob("figures/*.png")))


@pytest.mark.installed
def test_the_readme_s_example_runs_from_the_wheel_in_an_empty_folder(environment):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    steps = []
    for language, code in blocks:
        if language == "python":
            steps.append(["python", "-c", code])
        else:
            lines = [shlex.split(line, comments=True) for line in code.splitlines()]
            steps += [
                line for line in lines if line[:1] == ["ascmodel"] and "reproduce" not in line
            ]
    assert {step[0] for step in steps} == {"ascmodel", "python"}
    for program, *arguments in steps:
        run(environment / program, *arguments)


@pytest.mark.installed
def test_the_wheel_has_the_notebooks_helpers(environment):
    assert b"| Claim |" in run(environment / "python", "-m", "ascmodel.study.power")


@pytest.mark.installed
def test_the_wheel_has_the_reference_instances(environment):
    count = "import ascmodel; print(len(ascmodel.reference_instances()))"
    assert int(run(environment / "python", "-c", count)) == 72


@pytest.mark.installed
def test_a_git_url_install(environment):
    pip = [environment / "python", "-m", "pip", "-q"]
    run(*pip, "uninstall", "-y", "ascmodel")
    run(*pip, "install", f"git+{ROOT.as_uri()}")
    assert_works(environment, "--notebooks", "01")


@pytest.mark.skipif(sys.platform != "linux", reason="sets the encoding through LC_ALL")
@pytest.mark.parametrize(
    ("folder", "locale", "refused"),
    [("岸桥调度", "C", True), ("岸桥调度", "C.UTF-8", False), ("cranes", "C", False)],
)
def test_an_editable_install_stops_where_python_would_misread_its_path(folder, locale, refused):
    """The C locale stands for any that is not UTF-8, such as GBK, which few machines have."""
    Path(folder, "ascmodel").mkdir(parents=True)
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "ascmodel/__init__.py"):
        shutil.copy(ROOT / name, Path(folder, name))
    line = [sys.executable, "-c", "from hatchling.build import *; build_editable('.')"]
    env = os.environ | {"LC_ALL": locale}
    done = subprocess.run(line, cwd=folder, env=env, capture_output=True, text=True)
    assert (done.returncode != 0) == ("its path is not plain ASCII" in done.stderr) == refused
    assert bool(list(Path(folder).glob("*.whl"))) != refused
