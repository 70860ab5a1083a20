"""Compiles the hot core with mypyc where that is possible. Set INCPARSE_PURE=1 to leave it interpreted."""

import os
import shutil
import sys
from glob import glob
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from setuptools import Distribution, Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

HOT_CORE = [
    "incparse/engine/completion/[!_]*.py",
    "incparse/ide/completion/history.py",
    "incparse/ide/completion/ranking.py",
    "incparse/ide/completion/spacing.py",
    "incparse/ide/completion/words.py",
    "incparse/engine/chart/[!_]*.py",
    "incparse/engine/lexing/[!_]*.py",
    "incparse/engine/recovery/[!_]*.py",
    "incparse/engine/catch_alls.py",
    "incparse/engine/inventory.py",
    "incparse/engine/shortest.py",
    "incparse/engine/speculation.py",
    "incparse/engine/lattice.py",
    "incparse/engine/waiting.py",
    "incparse/engine/ambiguity/regions.py",
    "incparse/grammar/pairs.py",
    "incparse/engine/diagnosis/expectations.py",
    "incparse/engine/diagnosis/likelihood.py",
    "incparse/engine/diagnosis/location.py",
    "incparse/engine/diagnosis/mistakes.py",
    "incparse/engine/diagnosis/order.py",
    "incparse/engine/diagnosis/relaxation.py",
    "incparse/engine/forest/counts.py",
    "incparse/engine/forest/descent.py",
    "incparse/engine/forest/dominance.py",
    "incparse/engine/forest/inside.py",
    "incparse/engine/forest/liveness.py",
    "incparse/engine/live/differences.py",
    "incparse/engine/live/levels.py",
    "incparse/engine/live/nodes.py",
    "incparse/engine/live/runs.py",
    "incparse/engine/live/tree.py",
    "incparse/ide/errors/listing.py",
    "incparse/ide/errors/invisible.py",
    "incparse/ide/errors/messages.py",
    "incparse/ide/wording.py",
    "incparse/engine/forest/nodes.py",
    "incparse/engine/forest/preference.py",
    "incparse/engine/forest/ranking.py",
    "incparse/engine/forest/repairs.py",
    "incparse/engine/forest/scored.py",
    "incparse/engine/forest/splits.py",
    "incparse/engine/forest/stacks.py",
    "incparse/engine/forest/trees.py",
    "incparse/engine/forest/unit.py",
    "incparse/engine/forest/units.py",
    "incparse/grammar/analysis.py",
    "incparse/grammar/equations.py",
    "incparse/grammar/features/rules.py",
    "incparse/grammar/features/structure.py",
    "incparse/grammar/features/unification.py",
    "incparse/grammar/graphs.py",
    "incparse/grammar/readers/antlr/parser.py",
    "incparse/grammar/readers/antlr/scanner.py",
    "incparse/grammar/shaping.py",
    "incparse/grammar/lexicon.py",
    "incparse/grammar/masks.py",
    "incparse/collector.py",
    "incparse/spelling.py",
    "incparse/text/buffer.py",
    "incparse/text/excerpt.py",
    "incparse/text/shortening.py",
    "incparse/text/index.py",
    "incparse/text/regex/[!_]*.py",
    "incparse/text/rope.py",
]


CLIENT_FILES = [
    "vscode/standalone/*.js",
    "neovim/standalone/init.lua",
    "neovim/lua/incparse/completion.lua",
    "neovim/lua/incparse/manners.lua",
]


class BuildWithClients(build_py):
    """Ships the files of the editor clients that `incparse package` copies into its packages."""

    def run(self) -> None:
        super().run()
        for pattern in () if self.editable_mode else CLIENT_FILES:
            for file in Path("editor-client").glob(pattern):
                target = Path(self.build_lib, "incparse/packaging/clients", file.relative_to("editor-client"))
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target)


class BuildIfPossible(build_ext):
    """Runs mypyc here rather than before `setup()`, which pip calls three times for one install."""

    def run(self) -> None:
        if self.editable_mode:  # compiled modules would hide every later change to the source
            return
        self.remove_compiled_modules()
        try:
            self.build([self.probe()], self.build_temp)
            self.build(translated_core(self.build_temp), self.build_lib)
        except (Exception, SystemExit) as failure:  # mypyc exits on code that it cannot translate
            self.warn(f"incparse will run interpreted, since it could not be compiled: {failure!r}")
            self.remove_compiled_modules()

    def probe(self) -> Extension:
        """An empty extension, which fails at once where there is no compiler or no Python headers."""
        source = Path(self.build_temp, "probe.c")
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
        return Extension("probe", [str(source)])

    def build(self, extensions: list[Extension], folder: str) -> None:
        builder = build_ext(Distribution({"ext_modules": extensions}))
        builder.build_lib, builder.build_temp = folder, self.build_temp
        builder.ensure_finalized()
        builder.run()

    def remove_compiled_modules(self) -> None:
        """They share one library, so neither a part of this build nor one of an earlier build may ship."""
        for suffix in EXTENSION_SUFFIXES:
            for module in list(Path(self.build_lib).rglob(f"*{suffix}")):
                module.unlink()


class Package(Distribution):
    def has_ext_modules(self) -> bool:
        return not os.environ.get("INCPARSE_PURE")


def translated_core(folder: str) -> list[Extension]:
    from mypyc.build import mypycify

    modules = sorted(path for pattern in HOT_CORE for path in glob(pattern, recursive=True))
    # Of the dependencies the build has only attrs, to know its classes. It checks only what it compiles.
    checks = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    extensions: list[Extension] = mypycify(
        [*checks, *modules], opt_level="2", debug_level="0", group_name="incparse.core", target_dir=folder
    )
    # GCC spends minutes on that warning in one long file. Calls into Python are quicker without a PLT.
    flags: dict[str, list[str]] = {"win32": [], "linux": ["-Wno-misleading-indentation", "-fno-plt"]}
    for extension in extensions:
        extra = flags.get(sys.platform, ["-Wno-misleading-indentation"])
        extension.extra_compile_args = [*extension.extra_compile_args, *extra]
    return extensions


setup(distclass=Package, cmdclass={"build_ext": BuildIfPossible, "build_py": BuildWithClients})
