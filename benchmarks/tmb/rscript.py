"""Compile the TMB models and run their scripts."""

import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
# TMBad's tape of the ASPM runs faster than that of TMB's default, CppAD, and is slower to compile.
_COMPILE = """
spent <- system.time(TMB::compile('{}.cpp', '-O2', framework = 'TMBad'))
cat(sum(spent[-3]), file = 'time')
"""
_BUILT = HERE.parents[1] / "build" / "tmb"


def available() -> bool:
    """Whether R has TMB and the headers that it compiles against."""
    probe = (
        "stopifnot(nzchar(system.file(package='TMB')), nzchar(system.file(package='RcppEigen')))"
    )
    found = shutil.which("Rscript")
    return bool(found) and not subprocess.run([found, "-e", probe], capture_output=True).returncode


class Tmb:
    """One model in a folder of its own. Unless it was compiled before, compiling begins at once."""

    def __init__(self, name: str) -> None:
        source = HERE / f"{name}.cpp"
        self.name, self._compiling = name, None
        self.folder = _BUILT / f"{name}-{hashlib.sha256(source.read_bytes()).hexdigest()[:12]}"
        if not (self.folder / "time").exists():
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder.mkdir(parents=True)
            shutil.copy(source, self.folder)
            with (self.folder / "log").open("w") as log:
                command = ["Rscript", "-e", _COMPILE.format(name)]
                self._compiling = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)

    def compile_seconds(self) -> float:
        """Wait for the compiler, and give the CPU time that it took."""
        if self._compiling and self._compiling.wait():
            raise RuntimeError((self.folder / "log").read_text())
        return float((self.folder / "time").read_text())

    def give(self, inputs: dict) -> None:
        """Save the inputs in R's own format, so that no timing includes parsing them."""
        (self.folder / "inputs.R").write_text(_literal(inputs))
        convert = "saveRDS(dget('inputs.R'), 'inputs.rds', compress = FALSE)"
        subprocess.run(["Rscript", "-e", convert], cwd=self.folder, check=True)

    def command(self, task: str) -> list[str]:
        return ["Rscript", str(HERE / "run.R"), str(self.folder), self.name, task]

    def run(self, task: str) -> dict:
        """What one task of run.R reports."""
        self.compile_seconds()
        return json.loads(subprocess.check_output(self.command(task)))


def _literal(value: object) -> str:
    if isinstance(value, dict):
        return f"list({', '.join(f'{name} = {_literal(item)}' for name, item in value.items())})"
    if isinstance(value, list):
        return f"list({', '.join(map(_literal, value))})"
    array = np.asarray(value, float)
    cells = f"c({', '.join(map(repr, array.ravel('F').tolist()))})".replace("inf", "Inf")
    return f"matrix({cells}, {len(array)})" if array.ndim == 2 else cells
