"""MkDocs's hooks, so that the pages can be written to read well in the repository too."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# The files outside doc/ that pages link to.
linked: set[Path] = set()


def public_names() -> str:
    """What the package exports, as directives of mkdocstrings."""
    imports = re.findall(r"from \.(\w+) import (.*)", (ROOT / "python" / "lsweeps" / "__init__.py").read_text())
    return "".join(f"::: lsweeps.{module}.{name}\n\n" for module, names in imports for name in names.split(", "))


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
    # The benchmarks' markers would become rows of their tables.
    return re.sub(r"\[([^]]+)\]\((\.\./[^)#]+)\)", link, re.sub(r"(?m)^<!-- .* -->$", "", markdown))


def on_post_build(config: Any) -> None:
    site = Path(config["site_dir"])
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
