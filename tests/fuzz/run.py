"""Coverage-guided fuzzing, which CI does not run. It needs the `test` extra and `atheris`. From the root:

    PYTHONPATH=.:tests python -m fuzz.run HARNESS FOLDER -max_total_time=600

HARNESS is `grammars`, `configurations`, `sentence_files` or `edits`; further arguments are libFuzzer's.
FOLDER keeps the corpus, so that a later run goes on from there, and the findings: one `fault-*` for each line
that raised, and the `timeout-*` or `oom-*` that ended a run. Give a finding in place of FOLDER to replay it,
then shorten it and keep it as a test.
"""

import sys
import traceback
from pathlib import Path

import atheris


def main(name, place, *options):
    # The product imports lazily, so the whole run is inside the instrumenting block.
    with atheris.instrument_imports(include=["incparse"]):
        from fuzz.harnesses import HARNESSES

        harness, path = HARNESSES[name], Path(place)
        if path.is_file():
            harness(path.read_bytes())
        else:
            atheris.Setup([sys.argv[0], *_prepare(harness, path), *options], _recording(harness, path))
            atheris.Fuzz()


def _prepare(harness, folder):
    """Writes the seeds and the dictionary, and returns libFuzzer's arguments."""
    from fuzz.inputs import LONGEST, WORDS, seeds

    name, corpus, dictionary = harness.__name__, folder / "corpus", folder / "dictionary"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(name)):
        (corpus / f"seed-{number}").write_bytes(seed)
    escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in WORDS[name])
    dictionary.write_text("".join(f'"{word}"\n' for word in escaped))
    return [
        str(corpus),
        *([f"-dict={dictionary}"] if WORDS[name] else []),
        f"-artifact_prefix={folder}/",
        f"-max_len={LONGEST[name]}",
        "-len_control=0",
        "-timeout=60",
        "-print_final_stats=1",
    ]


def _recording(harness, folder):
    """libFuzzer stops at the first fault, which would then hide all the others."""

    def run(data):
        try:
            harness(data)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            finding = folder / f"fault-{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            if not finding.exists():
                traceback.print_exc()
            if not finding.exists() or len(data) < finding.stat().st_size:
                finding.write_bytes(data)

    return run


if __name__ == "__main__":
    main(*sys.argv[1:])
