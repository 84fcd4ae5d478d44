"""Install the package as users do, and run the demo from outside the checkout.

The wheel goes into a new environment with only its declared dependencies. The install from a
git URL, which takes the last commit, then replaces it there.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command: object, folder: Path) -> None:
    subprocess.run([str(part) for part in command], cwd=folder, check=True)


def demo(scripts: Path, folder: Path, name: str) -> None:
    run(scripts / "fishstock", "aspm", "horse-mackerel-2014", "--out", name, folder=folder)
    converged = json.loads((folder / name / "summary.json").read_text())["converged"]
    if not converged or not (folder / name / "report.html").is_file():
        sys.exit(f"The demo failed after the install from {name}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        venv.create(folder / "env", with_pip=True)
        scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        pip = (scripts / "python", "-m", "pip", "--quiet")

        run(*pip, "wheel", "--no-deps", CHECKOUT, folder=folder)
        run(*pip, "install", next(folder.glob("fishstock-*.whl")), folder=folder)
        demo(scripts, folder, "wheel")

        run(*pip, "uninstall", "--yes", "fishstock", folder=folder)
        run(*pip, "install", f"git+{CHECKOUT.as_uri()}", folder=folder)
        demo(scripts, folder, "git")


if __name__ == "__main__":
    main()
