"""Turns a study into a typeset document: templates, then markup, then the fit to the page."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from symdyn import progress
from symdyn.errors import ModelError
from symdyn.model.model import Model
from symdyn.report import bibliography, templating
from symdyn.report.document import Block, Environment, Heading
from symdyn.report.markup import Markup
from symdyn.report.maths.printer import Printer
from symdyn.report.notation import Notation
from symdyn.report.typeset import Typesetter
from symdyn.report.views.claims import ClaimView
from symdyn.report.views.formulas import FormulaView
from symdyn.report.views.model import ModelView
from symdyn.report.wording import Wording
from symdyn.study import Study


class Results:
    """What is costly and not part of the study. Each is made when a template first asks."""

    def __init__(self, study: Study) -> None:
        self._study = study

    @cached_property
    def findings(self) -> tuple[Any, ...]:
        from symdyn.study import verify

        return tuple(verify(self._study))

    @cached_property
    def numbers(self) -> Any:
        from symdyn.numerics.figures.gallery import Numbers

        return self._study.setting.once("numbers", lambda: Numbers(self._study.setting))

    @cached_property
    def live(self) -> Any:
        """The panel of sliders, or a string that says why there is none."""
        from symdyn.report.formats.live import live_panel

        try:
            return live_panel(self._study.at_its_values.setting)
        except ModelError as error:
            return error.message


def _wording(model: Model) -> Wording:
    spec = model.spec
    names = [*map(str, (*spec.compartments, *spec.parameters, *spec.let)), *spec.functions]
    names += [spec.classes.index.name, "p"] if spec.classes else []
    used = {
        x for flow in model.flows if flow.written is not None for x in flow.written.free_symbols
    }
    sums = [x for x in spec.let if x in used and model.expand(x).has(*model.compartments)]
    return Wording(Printer([*model.compartments, *sums], names), spec.words, names)


class Composer:
    """``width`` is that of a line, in em. ``folder`` has templates that override the built-in."""

    def __init__(self, whole: Study, width: float, folder: Path | None = None) -> None:
        study = whole.at_its_values
        model, spec = study.model, study.model.spec
        self._study, self.width, self._folder = study, width, folder
        self.wording = _wording(whole.model)
        self._notation = Notation(self.wording.printer)
        self._markup = Markup(self.wording)
        self._formulas = FormulaView(model, self.wording)
        self._templates = templating.content_environment(folder, self._markup, self.wording)
        self._templates.globals.update(
            study=study,
            model=model,
            spec=spec,
            n=self._notation,
            view=ModelView(model, self.wording, width, self._notation.rate.tex),
            formulas=self._formulas,
            claimed=ClaimView(self.wording),
            results=Results(whole),
            special_values=() if study is whole else whole.notices[:1],
            explained=[],
        )

    def compose(self, sections: Sequence[str], **context: Any) -> tuple[Block, ...]:
        """The named templates in turn, and the works that they cite."""
        self._templates.globals.update(context, sections=sections)
        blocks: list[Block] = []
        for section in sections:
            progress.announce(f"writing the section '{section}'")
            with templating.blaming(self._folder):
                text = self._templates.get_template(f"{section}.md.j2").render()
            blocks += self._markup.read(text)
        if cited := bibliography.entries(self._markup.cited):
            blocks += [Heading(1, ("References",), "references", False)]
            blocks += [Environment("references", cited)]
        glossary = {
            **self._study.definitions,
            **self._study.model.spec.let,
            **self._formulas.glossary,
        }
        for name in glossary:
            self.wording.printer(name)
        typesetter = Typesetter(self.wording, glossary, self._notation.abbreviation.tex)
        return typesetter.set(blocks, self.width)
