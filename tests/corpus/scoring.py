"""Claims of known truth: a model file whose claims have the further keys ``truth`` and ``why``.

Run as a script, this scores the corpus in ``../shared``, and fails on a wrong verdict or on one
that was right and is no longer. ``undecided.txt`` lists those that are not right yet.
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

import symdyn

HERE = Path(__file__).parent
CORPUS = HERE.parents[2] / "shared" / "corpus"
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


def outcomes(path):
    """For each claim, by folder, file and id: ``right``, ``undecided`` or ``wrong``."""
    text, truths = read(path)
    try:
        verdicts = {f.id: str(f.verdict) for f in symdyn.verify(symdyn.loads(text))}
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


def _strictly(path):
    warnings.simplefilter("error", RuntimeWarning)
    return outcomes(path)


def main():
    paths = sorted(CORPUS.glob("*/*.yaml"))
    if not paths:
        sys.exit(f"There is no corpus in {CORPUS}.")
    with ProcessPoolExecutor() as pool:
        found = {claim: o for part in pool.map(_strictly, paths) for claim, o in part.items()}
    counts = Counter((claim.partition("/")[0], outcome) for claim, outcome in found.items())
    for folder in sorted({folder for folder, _ in counts}):
        print(folder, *(f"{counts[folder, o]} {o}" for o in ("right", "undecided", "wrong")))
    changed = faults(found)
    for claim, outcome in changed.items():
        print(f"{claim}: {outcome}", "(take it out of undecided.txt)" * (outcome == "right"))
    sys.exit(bool(changed))


if __name__ == "__main__":
    main()
