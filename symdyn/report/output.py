"""A report as a file: the styles, their sections, and the three formats."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path

from markupsafe import Markup

from symdyn.errors import ModelError, Place
from symdyn.model.model import Model
from symdyn.read.files import write_atomically
from symdyn.read.spelling import quoted, suggestion
from symdyn.report import templating
from symdyn.report.characters import clean, to_latex
from symdyn.report.composer import Composer
from symdyn.report.document import Block
from symdyn.report.formats import latex, pdf
from symdyn.study import Study

_DERIVATION = (
    "model",
    "region",
    "disease-free",
    "r0",
    "sensitivity",
    "endemic",
    "local-stability",
    "bifurcation",
    "global-stability",
    "diffusion",
    "delay",
    "discrete",
)
#: The sections of each style. Each section is a template, and is empty where it does not apply.
STYLES = {
    "full": ("summary", *_DERIVATION, "claims", "numerics"),
    "appendix": (*_DERIVATION, "numerics"),
    "audit": ("findings", "claims", "model", "r0"),
    "lesson": (*_DERIVATION[:4], "first-course", "sliders", *_DERIVATION[4:], "numerics"),
    "worksheet": ("exercises", "solutions"),
}
SECTIONS = tuple(dict.fromkeys(name for names in STYLES.values() for name in names))

#: In em: A4 with margins of 2.5 cm at 11 pt, and the narrowest of LaTeX's one-column classes.
_PAGE_WIDTH, _FRAGMENT_WIDTH = 41.5, 32.4
_SUBTITLES = {"audit": "Audit of the claims", "lesson": "A lesson", "worksheet": "Worksheet"}


def write_report(
    subject: Model | Study,
    path: str | os.PathLike[str],
    *,
    style: str = "full",
    sections: Sequence[str] | None = None,
    fragment: bool = False,
    prefix: str = "",
    templates: str | os.PathLike[str] | None = None,
    engine: str | None = None,
) -> None:
    """Write the derivation to ``path``, which ends in ``.tex``, ``.pdf`` or ``.html``.

    ``style`` is full, appendix, audit, lesson or worksheet, and ``sections`` replaces its list of
    sections. A ``fragment`` is LaTeX to ``\\input``; every label starts with ``prefix``. Files in
    the folder ``templates`` override the built-in ones. ``engine`` is the TeX program for a PDF.
    """
    kind = _format(Path(path), fragment)
    chosen = _sections(style, sections)
    if not re.fullmatch(r"[A-Za-z0-9:._/-]*", prefix):
        message = f"A label prefix has letters, digits and : . _ / - only, unlike {quoted(prefix)}."
        raise ModelError("bad-prefix", message)
    if kind == ".pdf":
        pdf.find_engine(engine)
    study = subject if isinstance(subject, Study) else Study(subject)
    folder = None if templates is None else Path(templates).absolute()
    composer = Composer(study, _FRAGMENT_WIDTH if fragment else _PAGE_WIDTH, folder)
    blocks = composer.compose(chosen, style=style, web=kind == ".html")
    titles = study.model.name, _SUBTITLES.get(style, study.model.spec.description)
    with templating.blaming(folder):
        if kind == ".html":
            text = _html(composer, blocks, titles, folder)
        else:
            text = _latex(
                composer, blocks, titles, folder, fragment, prefix or "symdyn:" * fragment
            )
    write_atomically(path, pdf.compile_latex(text, engine)[0] if kind == ".pdf" else text)


def _format(path: Path, fragment: bool) -> str:
    kind, place = (
        path.suffix.lower().replace(".htm", ".html", len(path.suffix) == 4),
        Place(str(path)),
    )
    if kind not in (".tex", ".pdf", ".html"):
        raise ModelError("unknown-format", "End the report's name in .tex, .pdf or .html.", place)
    if fragment and kind != ".tex":
        raise ModelError("unknown-format", "A fragment is LaTeX: end its name in .tex.", place)
    if not os.path.isdir(path.parent):
        raise ModelError("unwritable-file", "Its folder does not exist. Create that first.", place)
    return kind


def _sections(style: str, sections: Sequence[str] | None) -> Sequence[str]:
    if style not in STYLES:
        message = f"There is no style {quoted(style)}. The styles are {', '.join(STYLES)}."
        raise ModelError("unknown-style", message)
    if sections is None:
        return STYLES[style]
    names = sections.split(",") if isinstance(sections, str) else sections
    chosen = list(dict.fromkeys(name.strip().lower() for name in names if name.strip()))
    for name in chosen or [""]:
        if name not in SECTIONS:
            hint = suggestion(name, SECTIONS)
            raise ModelError("unknown-section", f"There is no section {quoted(name)}. {hint}")
    return chosen


def _latex(
    composer: Composer,
    blocks: tuple[Block, ...],
    titles: tuple[str, str],
    folder: Path | None,
    fragment: bool,
    prefix: str,
) -> str:
    body = latex.LatexWriter(blocks, composer.wording, composer.width, prefix).body()
    title, subtitle = map(to_latex, titles)
    page = templating.environment(folder).get_template(
        f"{'fragment' if fragment else 'page'}.tex.j2"
    )
    return page.render(
        title=title,
        subtitle=subtitle,
        body=body,
        prefix=prefix,
        packages=latex.packages(body),
        environments=latex.environments(body),
        macros=latex.macros(title + subtitle + body),
    )


def _html(
    composer: Composer, blocks: tuple[Block, ...], titles: tuple[str, str], folder: Path | None
) -> str:
    from symdyn.report.formats.web import HtmlWriter

    templates = templating.environment(folder, autoescape=True)
    writer = HtmlWriter(blocks, composer.wording, composer.width, templates)
    return templates.get_template("page.html.j2").render(
        title=clean(titles[0]),
        subtitle=clean(titles[1]),
        body=Markup(writer.body()),
        contents=[Markup(link) for link in writer.contents()],
        style=Markup(templating.asset("report.css")),
    )
