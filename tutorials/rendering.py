"""An executed notebook as a Markdown page that a git host can show, with its figures.

Cells tagged ``answer`` are folded together as a worked answer, and the code of a cell tagged
``fold`` is folded while its output stays in view. A ``say`` or an ``assert`` at the top level of a
cell is left out of the code shown, as is all of a ``show`` but the thing that it shows.
"""

import ast
import base64
import io
import itertools
import re
from dataclasses import dataclass, field

from nbformat import NotebookNode
from PIL import Image

_MATHS = re.compile(r"\$\$.+?\$\$|\$[^$]+\$", re.DOTALL)
# GitHub reads Markdown before maths: it drops a backslash before punctuation, and takes * and }_
# for emphasis and < for a tag.
_MANGLED = re.compile(r"\\[^A-Za-z ]|\*|\}_|<")


class PageError(Exception):
    """The notebook ran, but would not read properly as a page."""


@dataclass
class Page:
    name: str
    text: str = ""
    figures: dict[str, bytes] = field(default_factory=dict)
    """PNG files, by their path from the page."""


def render(name: str, notebook: NotebookNode) -> Page:
    page = Page(name)
    blocks = []
    for is_answer, cells in itertools.groupby(notebook.cells, lambda c: _tagged(c, "answer")):
        group = [block for cell in cells for block in _cell(cell, page) if block]
        blocks += [_folded("Worked answer", group)] if is_answer else group
    page.text = "\n\n".join(blocks) + "\n"
    return page


def _tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", ())


def _folded(summary: str, blocks: list[str]) -> str:
    return "\n\n".join([f"<details>\n<summary>{summary}</summary>", *blocks, "</details>"])


def _cell(cell: NotebookNode, page: Page) -> list[str]:
    if cell.cell_type == "markdown":
        return [_prose(cell.source)]
    blocks = []
    if code := _code_shown(cell.source):
        listing = f"```python\n{code}\n```"
        blocks.append(_folded("Code", [listing]) if _tagged(cell, "fold") else listing)
    # The kernel cuts printed text into pieces that differ from run to run.
    for stream, outputs in itertools.groupby(cell.outputs, lambda output: output.get("name")):
        if stream:
            blocks.append(_printed("".join(output.text for output in outputs)))
        else:
            blocks += [_displayed(output, page) for output in outputs]
    return blocks


def _code_shown(source: str) -> str:
    lines = source.splitlines()
    for statement in reversed(ast.parse(source).body):
        span = slice(statement.lineno - 1, statement.end_lineno)
        match statement:
            case ast.Assert() | ast.Expr(ast.Call(ast.Name("say"))):
                lines[span] = []
            case ast.Expr(ast.Call(ast.Name("show"), [thing, *_])):
                lines[span] = [f"show({ast.get_source_segment(source, thing)}, ...)"]
    return re.sub(r"\n{4,}", "\n\n\n", "\n".join(lines)).strip()


def _prose(text: str) -> str:
    for maths in _MATHS.findall(re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.DOTALL)):
        if found := _MANGLED.search(maths):
            raise PageError(f"GitHub would mangle the {found.group()} in {maths}")
    return text.strip()


def _printed(text: str) -> str:
    return "```text\n" + "\n".join(line.rstrip() for line in text.strip("\n").split("\n")) + "\n```"


def _displayed(output: NotebookNode, page: Page) -> str:
    if "text/markdown" in output.data:
        return _prose(output.data["text/markdown"])
    alt = output.metadata.get("image/png", {}).get("alt")
    if alt is None:
        raise PageError(f"pass this to show() or print(): {output.data.get('text/plain')}")
    path = f"figures/{page.name}-{len(page.figures) + 1}.png"
    page.figures[path] = _small(base64.b64decode(output.data["image/png"]))
    return f"![{alt}]({path})"


def _small(png: bytes) -> bytes:
    """The image with a palette, which makes a plot about a third of the size."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    smaller = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE).save(smaller, "png", optimize=True)
    return smaller.getvalue()
