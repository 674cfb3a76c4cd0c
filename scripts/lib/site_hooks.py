"""MkDocs's hooks, so that the pages can be written to read well in the repository too."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# Where Debian's libjs-katex lies. LSWEEPS_KATEX may name the folder of KaTeX's own release instead.
KATEX = Path(os.environ.get("LSWEEPS_KATEX", "/usr/share/javascript/katex"))
# The files outside doc/ that pages link to.
linked: set[Path] = set()


def public_names() -> str:
    """What the package exports, as directives of mkdocstrings. The names that every script needs come first."""
    imports = re.findall(r"from \.(\w+) import (.*)", (ROOT / "python" / "lsweeps" / "__init__.py").read_text())
    modules = {name: module for module, names in imports for name in names.split(", ")}
    order = dict.fromkeys(["Medium", "Survey", "forward", "Solver", "traces", "misfit", "invert", *modules])
    return "".join(f"::: lsweeps.{modules[name]}.{name}\n\n" for name in order)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    folder = Path(page.file.abs_src_path).parent

    def link(match: re.Match[str]) -> str:
        target = (folder / match[2]).resolve()
        if target.is_relative_to(ROOT / "doc"):
            return match[0]
        linked.add(target.relative_to(ROOT))
        # As .txt, which a browser shows.
        copy = ROOT / "doc" / "files" / f"{target.relative_to(ROOT)}.txt"
        return f'<a href="{os.path.relpath(copy, folder)}">{match[1]}</a>'

    markdown = markdown.replace("::: lsweeps\n", public_names())
    # A narrow column of a table must not part a number from its unit.
    markdown = re.sub(r"(?m)^\|.*", lambda row: re.sub(r"(?<=\d) (?=(s|MB|Hz|T)\b)", "\N{NO-BREAK SPACE}", row[0]), markdown)
    # The benchmarks' markers would become rows of their tables.
    return re.sub(r"\[([^]]+)\]\((\.\./[^)#]+)\)", link, re.sub(r"(?m)^<!-- .* -->$", "", markdown))


def copy_katex(folder: Path) -> None:
    """The site typesets its equations with its own copy of KaTeX, so that it needs no network."""
    fonts = sorted((KATEX / "fonts").glob("*.woff2"))
    if not fonts:
        raise FileNotFoundError(f"KaTeX and its fonts are not in {KATEX}. Install libjs-katex, or set LSWEEPS_KATEX.")
    (folder / "fonts").mkdir(parents=True, exist_ok=True)
    for file in (KATEX / "katex.min.js", KATEX / "katex.min.css", *fonts):
        shutil.copyfile(file, folder / file.relative_to(KATEX))


def on_post_build(config: Any) -> None:
    site = Path(config["site_dir"])
    copy_katex(site / "katex")
    for file in linked:
        (site / "files" / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / file, site / "files" / f"{file}.txt")
    public = re.findall(r"foreach\(header (.+)\)", (ROOT / "cmake" / "install.cmake").read_text())[0].split()
    settings = {"PROJECT_NAME": "LSweeps", "INPUT": " ".join(["lsweeps/api", *(f"lsweeps/base/{name}.h" for name in public)]),
                "HTML_OUTPUT": f'"{site / "reference" / "cpp"}"', "GENERATE_LATEX": "NO", "EXTRACT_ALL": "YES", "HAVE_DOT": "NO",
                "QUIET": "YES", "WARN_AS_ERROR": "YES", "JAVADOC_AUTOBRIEF": "YES", "SORT_MEMBER_DOCS": "NO",
                "MACRO_EXPANSION": "YES", "PREDEFINED": "LSWEEPS_INTERNAL="}
    subprocess.run(["doxygen", "-"], input="".join(f"{name} = {value}\n" for name, value in settings.items()), text=True,
                   cwd=ROOT / "include", check=True)
