"""An MkDocs hook that lays the site out as the repository is, so that one link serves both.

The README becomes the home page. A linked script or folder outside docs/ gets a page that shows it.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
IMAGES = (".png", ".svg", ".jpg")
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")
REFERENCE = "# API reference\n\n::: itagmpe\n"
STYLE = """
.wy-nav-content { max-width: 62rem; }
.rst-content table.docutils td, .rst-content table.docutils th { white-space: normal; }
.rst-content code { white-space: pre-wrap; }
.rst-content pre { line-height: 1.4; }
"""


def on_files(files, config):
    site = Files([file for file in files if file.src_dir != config.docs_dir])  # the theme's
    site.append(File.generated(config, "reference.md", content=REFERENCE))
    site.append(File.generated(config, "site.css", content=STYLE))
    waiting = [ROOT / "README.md", ROOT / "CHANGELOG.md", *ROOT.glob("docs/**/*.md")]
    while waiting:
        path = waiting.pop()
        name = _name_on_site(path)
        if name in site.src_uris or not path.exists():  # MkDocs reports a broken link
            continue
        if path.suffix in IMAGES:
            site.append(File.generated(config, name, abs_src_path=str(path)))
            continue
        text = _markdown_of(path)
        if _is_prose(path):
            folder = (ROOT / name).parent
            waiting += [_target(folder, link) for link in LINK.findall(text)]
            text = LINK.sub(lambda link, folder=folder: _link_on_site(folder, link[0]), text)
        site.append(File.generated(config, name, content=text))
    return site


def _target(folder, link):
    return Path(posixpath.normpath((folder / link).as_posix()))


def _is_prose(path):
    return path.is_dir() or path.suffix == ".md"


def _ending(path):
    if path.is_dir():
        return "/README.md"
    return "" if path.suffix in (".md", *IMAGES) else ".md"


def _name_on_site(path):
    return path.relative_to(ROOT).as_posix() + _ending(path)


def _link_on_site(folder, link):
    return link.rstrip("/") + _ending(_target(folder, link))


def _markdown_of(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    if (path / "README.md").is_file():
        return _markdown_of(path / "README.md")
    heading = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(x.name for x in path.iterdir() if not x.name.startswith((".", "__pycache")))
        return heading + "".join(f"- [`{name}`]({name})\n" for name in names)
    return f"{heading}``````{path.suffix[1:]}\n{path.read_text(encoding='utf-8')}\n``````\n"
