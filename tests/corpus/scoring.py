"""Claims of known truth: a model file whose claims have the further keys ``truth`` and ``why``.

Run as a script, this scores the corpus in ``../shared``, and fails on a wrong verdict or on one
that was right and is no longer. ``undecided.txt`` lists those that are not right yet. It also fails
unless the exported checker, in a bare Python, accepts 95% of the verdicts on the corpus and the
bundled models.
"""

import re
import subprocess
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

import symdyn
from symdyn.claims.verify import certified
from symdyn.cli.main import main as command

HERE = Path(__file__).parent
CORPUS = HERE.parents[2] / "shared" / "corpus"
BUNDLED = HERE.parents[1] / "model_specs"
UNDECIDED = {
    line
    for line in (HERE / "undecided.txt").read_text().splitlines()
    if line and not line.startswith("#")
}


def read(path):
    """The model's text without the labels, and the truth of each claim."""
    document = yaml.load(Path(path).read_text(encoding="utf-8"), yaml.BaseLoader)
    truths = {claim["id"]: claim.pop("truth") for claim in document["claims"]}
    for claim in document["claims"]:
        claim.pop("why", None)
    return yaml.dump(document, sort_keys=False), truths


def outcomes(path, study=None):
    """For each claim, by folder, file and id: ``right``, ``undecided`` or ``wrong``."""
    text, truths = read(path)
    try:
        verdicts = {f.id: str(f.verdict) for f in symdyn.verify(study or symdyn.loads(text))}
    except symdyn.ModelError:
        verdicts = dict.fromkeys(truths, "refused")
    return {
        f"{path.parent.name}/{path.stem} {claim}": _outcome(verdicts[claim], truth)
        for claim, truth in truths.items()
    }


def _outcome(verdict, truth):
    if verdict == truth or (truth, verdict) == ("unknown", "undecided"):
        return "right"
    return "undecided" if verdict in ("undecided", "refused") or truth == "unknown" else "wrong"


def faults(found):
    """The claims whose outcome is not the recorded one."""
    expected = {claim: "undecided" if claim in UNDECIDED else "right" for claim in found}
    return {claim: outcome for claim, outcome in found.items() if outcome != expected[claim]}


def _scored(path, checker):
    """The outcomes, if the truth is known, and what the exported checker says of the verdicts."""
    warnings.simplefilter("error", RuntimeWarning)
    is_bundled = path.parent == BUNDLED
    try:
        study = symdyn.Study(symdyn.load(path) if is_bundled else symdyn.loads(read(path)[0]))
    except symdyn.ModelError:
        return outcomes(path), Counter()
    stored = checker.with_name(f"{path.parent.name}-{path.stem}.json")
    stored.write_text(certified(study.setting)[1].text, encoding="utf-8")
    words = [sys.executable, "-I", "-S", checker, stored]
    said = subprocess.run(words, capture_output=True, text=True, check=False).stdout
    checks = Counter(re.findall("^(valid|INVALID|without a certificate): ", said, re.M))
    checks["checked"] = sum(f.checked for f in symdyn.verify(study))
    return {} if is_bundled else outcomes(path, study), checks


def main():
    paths = sorted(CORPUS.glob("*/*.yaml"))
    if not paths:
        sys.exit(f"There is no corpus in {CORPUS}.")
    with TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        command(["check", "--export", str(checker := Path(folder, "checker.pyz"))])
        paths += sorted(BUNDLED.glob("*.yaml"))
        results = list(pool.map(_scored, paths, repeat(checker)))
    found = {claim: outcome for part, _ in results for claim, outcome in part.items()}
    checks = sum((part for _, part in results), Counter())
    decided = checks["checked"] + checks["without a certificate"]
    print(f"{checks['checked']} of {decided} verdicts are checked; {checks['valid']} are accepted")
    counts = Counter((claim.partition("/")[0], outcome) for claim, outcome in found.items())
    for folder in sorted({folder for folder, _ in counts}):
        print(folder, *(f"{counts[folder, o]} {o}" for o in ("right", "undecided", "wrong")))
    changed = faults(found)
    for claim, outcome in changed.items():
        print(f"{claim}: {outcome}", "(take it out of undecided.txt)" * (outcome == "right"))
    sys.exit(bool(changed) or not checks["checked"] == checks["valid"] >= 0.95 * decided)


if __name__ == "__main__":
    main()
