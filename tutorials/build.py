"""Run the tutorials as notebooks, and write their rendered copies.

python tutorials/build.py            # all of them
python tutorials/build.py 02 05      # those whose names start so
python tutorials/build.py --check    # write nothing; fail on an error or an outdated copy
"""

import argparse
import hashlib
import os
import re
import sys
import tempfile
from pathlib import Path

import jupytext
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from rendering import Page, PageError, render
from traitlets.config import Config

HERE = Path(__file__).resolve().parent
RENDERED = HERE / "rendered"


def tutorials() -> list[Path]:
    return sorted(HERE.glob("[0-9][0-9]_*.py"))


def stamp(source: Path) -> str:
    """The first line of a rendered copy, which ties it to the text of its source."""
    digest = hashlib.sha256(source.read_text(encoding="utf-8").encode()).hexdigest()[:16]
    return f"<!-- Written by tutorials/build.py from {source.name} ({digest}). Do not edit. -->"


def run(source: Path) -> Page:
    """Execute a tutorial in a new kernel, in an empty folder."""
    notebook = jupytext.read(source, fmt="py:percent")
    paths = [str(HERE), *filter(None, [os.environ.get("PYTHONPATH")])]
    with tempfile.TemporaryDirectory() as folder:
        # Where there are Unix sockets, the kernel need not open a port.
        sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if os.name == "posix" else {}
        config = Config(KernelManager=sockets)
        client = NotebookClient(notebook, kernel_name="python3", timeout=600, config=config)
        client.execute(cwd=folder, env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)})
    page = render(source.stem, notebook)
    for place in (HERE.parent, tempfile.gettempdir(), sys.prefix):
        if found := re.search(rf"{re.escape(str(place) + os.sep)}\S*", page.text):
            raise PageError(f"the page shows a path on this machine: {found.group()}")
    links = f"[The course](../README.md) · [This tutorial's source](../{source.name})"
    page.text = f"{stamp(source)}\n\n{links}\n\n{page.text}"
    return page


def build(source: Path) -> str:
    page = run(source)
    (RENDERED / "figures").mkdir(parents=True, exist_ok=True)
    for old in RENDERED.glob(f"figures/{page.name}-*.png"):
        old.unlink()
    for path, png in page.figures.items():
        (RENDERED / path).write_bytes(png)
    (RENDERED / f"{page.name}.md").write_text(page.text, encoding="utf-8", newline="\n")
    return "written"


def check(source: Path) -> str:
    page = run(source)
    copy = RENDERED / f"{page.name}.md"
    text = copy.read_text(encoding="utf-8") if copy.exists() else ""
    if not text.startswith(stamp(source)):
        raise PageError(f"its rendered copy is outdated: python tutorials/build.py {page.name}")
    for link in re.findall(r"\]\(([\w./-]+)[#)]", text):
        if not (RENDERED / link).exists():
            raise PageError(f"its rendered copy needs {link}, which does not exist")
    # A last digit may differ between platforms, so other differences are reported and pass.
    return "ok" if text == page.text else "ok, but this run's text differs from the rendered copy"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="the start of a tutorial's name")
    parser.add_argument("--check", action="store_true", help="run them, but write nothing")
    options = parser.parse_args()

    starts = tuple(Path(name).stem.zfill(2) for name in options.names)
    for start in starts:
        if not any(source.stem.startswith(start) for source in tutorials()):
            parser.error(f"no tutorial's name starts with {start}")
    failed = False
    for source in tutorials():
        if source.stem.startswith(starts or ""):
            try:
                outcome = (check if options.check else build)(source)
            except (CellExecutionError, PageError) as error:
                outcome, failed = f"FAILED: {error}", True
            print(f"{source.stem}: {outcome}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
