"""The repository itself: its ready files, its docs, its layers, and its installation."""

import ast
import graphlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import zipfile
import zlib
from pathlib import Path

import pytest
from sheets import Stored
from support import EXAMPLES, MODELS, PATH_MODELS, ROOT, needs_libreoffice, run, written

import xlrbc

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *sorted(ROOT.glob("templates/models/*/README.md"))]
TUTORIAL = "write-your-own-model.md"  # test_tutorial.py follows it.
STALE = "generated/ is stale: run `xlrbc gallery`"


def blocks(page, language):
    return [textwrap.dedent(block) for block in re.findall(rf"```{language}\n(.*?) *```", page.read_text(), re.DOTALL)]


def shell(command, **options):
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", command], capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("model", [*MODELS, *PATH_MODELS])
def test_the_ready_files_are_current(built, model):
    # tests/documents/test_built_in_lessons.py compares the notes and labs.
    ready = ROOT / "generated" / f"{model}.xlsx"
    if ready.read_bytes() != built(model).read_bytes():
        assert_same_content(ready, built(model))


def assert_same_content(ready, new):
    """The last digit of a result, and the compression, depend on the machine."""
    assert frame_of(ready) == frame_of(new), STALE
    ours, theirs = (Stored(path).values("Model") for path in (new, ready))
    assert ours == [pytest.approx(x, rel=1e-9, abs=1e-12) if isinstance(x, float) else x for x in theirs], STALE
    # This also compares the constants of every sheet.
    assert xlrbc.check(ready).problem is None, STALE


def test_a_ready_file_may_differ_in_its_bytes_but_not_in_its_content(built):
    assert_same_content(ROOT / "generated" / "solow.xlsx", built("solow"))
    with pytest.raises(AssertionError, match="stale"):
        assert_same_content(xlrbc.build("solow", inputs={"alpha": 0.34}).path, built("solow"))


def frame_of(path):
    """Everything in a workbook but its values."""
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name != "docProps/custom.xml"]
        return {name: zlib.crc32(re.sub(rb"<(c:)?v>[^<]*</(c:)?v>", b"", archive.read(name))) for name in parts}


@needs_libreoffice
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "console") and page.name != TUTORIAL], ids=lambda page: page.name
)
def test_the_commands_in_the_docs_run_as_written(page):
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for block in blocks(page, "console"):
        if page.name == "README.md":
            assert shell(block, env=environment)
            continue
        # Starting Python takes longer than most commands do, so the other pages' commands run in this process.
        for program, *arguments in map(shlex.split, block.splitlines()):
            result = run(*arguments)
            assert (program, result.exit_code, bool(result.stdout)) == ("xlrbc", 0, True), (arguments, result.output)
    for block in blocks(page, "python"):
        subprocess.run([sys.executable, "-c", block], check=True, capture_output=True)
    for block in blocks(page, "toml"):
        assert xlrbc.build(written("example.toml", block), "example.xlsx").report.ok


def test_the_remaining_commands_in_the_docs_are_run_elsewhere():
    install, test, quick = blocks(ROOT / "README.md", "sh")
    assert re.search(
        r"[1-9]\d+ tests collected",
        shell(f"{sys.executable} -m pytest --collect-only -q {quick.partition(' ')[2]}", cwd=ROOT),
    )
    assert "xlrbc check" in install
    assert f"\nCI=true {test}" in (ROOT / ".ci" / "run").read_text()
    [benchmark] = blocks(ROOT / "docs" / "speed.md", "sh")
    assert "--rounds" in shell(benchmark.strip().replace(".venv/bin/python", sys.executable) + " --help", cwd=ROOT)
    assert sum(len(blocks(page, "sh")) for page in PAGES) == 4


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for link in re.findall(r"\]\((?!https:|#)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


def test_imports_run_one_way():
    table = re.findall(r"^\| (`.*?`) \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)
    order = [name for row in table for name in re.findall(r"\w+", row)]
    modules = {}
    for path in (ROOT / "xlrbc").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        nodes = list(ast.walk(ast.parse(path.read_text())))
        imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not any(node.level for node in imports), name
        modules[name] = {
            f"{node.module}.{alias.name}" for node in imports for alias in node.names if node.module.startswith("xlrbc")
        }
        plain = (alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names)
        modules[name] |= {other for other in plain if other.startswith("xlrbc")}
    for name, imported in modules.items():
        if name not in ("xlrbc", "xlrbc.__main__"):
            assert all(order.index(other.split(".")[1]) <= order.index(name.split(".")[1]) for other in imported), name
    graph = {
        name: {other if other in modules else other.rpartition(".")[0] for other in imported}
        for name, imported in modules.items()
    }
    assert not [
        other
        for name in modules
        if name.startswith("xlrbc.reference")
        for other in modules[name]
        if re.match(r"xlrbc\.(spreadsheet|model\.calculus)", other)
    ]
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(modules)


@pytest.fixture
def clone():
    files = shell("git ls-files --cached --others --exclude-standard", cwd=ROOT).splitlines()
    for name in (name for name in files if (ROOT / name).exists()):
        Path("clone", name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, Path("clone", name))
    return Path("clone").resolve()


def test_the_readme_command_and_an_install_from_the_wheel_of_a_git_url(clone, monkeypatch):
    # Compile only the modules that are used, and those once.
    monkeypatch.setenv("PIP_COMPILE", "false")
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    install, *_ = blocks(ROOT / "README.md", "sh")
    assert "OK: hokari.xlsx is right" in shell(install, cwd=clone)
    shell(
        "git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm copy",
        cwd=clone,
    )
    pip, command = (clone / ".venv" / "bin" / name for name in ("pip", "xlrbc"))
    shell(f"{pip} wheel --quiet --no-deps --wheel-dir wheel git+{clone.as_uri()}")
    shell(f"{pip} install --quiet --force-reinstall --no-deps wheel/*.whl")
    assert "OK: hokari.xlsx is right" in shell(f"{command} build && {command} check hokari.xlsx")
    assert "hokari.pdf" in shell(f"{command} handout")


def test_the_interface_exports_what_it_returns():
    exported = {getattr(xlrbc, name) for name in xlrbc.__all__}
    results = xlrbc.solve("nk"), (made := xlrbc.build("nk", sheets="model")), made.report, xlrbc.plot("nk")
    assert {*map(type, results), xlrbc.gallery} <= exported
