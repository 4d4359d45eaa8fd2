"""The cache of compiled kernels: what a fingerprint covers, and where the cache lives."""

import itertools
import os
import subprocess
import sys

import pytest

from consortia.search.native import cache

PACKAGE = {
    "__init__": "",
    "constants": "x = 1",
    "model/__init__": "from consortia.model.unrelated import x",
    "model/unrelated": "x = 1",
    "model/arrays": "x = 1",
    "search/__init__": "x = 1",
    "search/aside": "x = 1",
    "search/space/__init__": "from .grid import x",
    "search/space/grid": "x = 1",
    "search/space/pairs": "from consortia.search.space.deep import x",
    "search/space/deep": "x = 1",
    "search/moves/__init__": "",
    "search/moves/sibling": "x = 1",
}


@pytest.fixture
def fingerprint_of(tmp_path):
    """The fingerprint of `search/moves/kernel.py` with this source, in a new copy of PACKAGE."""
    folders = (tmp_path / str(number) for number in itertools.count())

    def fingerprint_of(source, edited=None):
        folder = next(folders)
        for name, text in (PACKAGE | {"search/moves/kernel": source}).items():
            (path := folder / f"consortia/{name}.py").parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text + "\nedited = True" * (name == edited))
        return cache.fingerprint("consortia.search.moves.kernel", folder)

    return fingerprint_of


@pytest.mark.parametrize(
    ("source", "edited"),
    [
        ("", "search/moves/kernel"),
        ("from consortia.search.space.pairs import x", "search/space/pairs"),
        ("from consortia.search.space.pairs import x", "search/space/deep"),
        ("from consortia.constants import x", "constants"),
        ("from consortia.search import aside", "search/aside"),
        ("from consortia.search.space import pairs", "search/space/deep"),
        ("from consortia.search.space import (\n    deep as other,\n    pairs,\n)", "search/space/pairs"),
        ("from consortia.search import x", "search/__init__"),
        ("from consortia.search.space import x", "search/space/grid"),
        ("from consortia.search import space", "search/space/grid"),
        ("from consortia.search.space import *", "search/space/pairs"),
        ("import consortia.search.aside", "search/aside"),
        ("import consortia.search.aside", "search/__init__"),
        ("import os, consortia.search.aside as aside", "search/aside"),
        ("from . import sibling", "search/moves/sibling"),
        ("from .sibling import x", "search/moves/sibling"),
        ("from ..space import pairs", "search/space/deep"),
        ("from ...model.arrays import x", "model/arrays"),
        ("def f():\n    from consortia.search.aside import x", "search/aside"),
        ("try:\n    import consortia.search.aside\nexcept ImportError:\n    pass", "search/aside"),
    ],
)
def test_a_fingerprint_changes_with_whatever_an_import_can_reach(fingerprint_of, source, edited):
    assert fingerprint_of(source) != fingerprint_of(source, edited)


@pytest.mark.parametrize(
    ("source", "edited"),
    [
        ("from consortia.search.space.pairs import x", "search/aside"),
        ("from consortia.search.space import deep", "search/space/pairs"),
        ("from consortia.model.arrays import x", "model/unrelated"),
        ("import consortia.model.arrays as arrays", "model/unrelated"),
        ('"""\nfrom consortia.search.aside import x\n"""', "search/aside"),
        ("import numpy\nfrom consortia.search.missing import x", "search/aside"),
        ("from consortia.search.moves import kernel", "search/moves/sibling"),
    ],
)
def test_a_fingerprint_ignores_all_else_and_the_folder(fingerprint_of, source, edited):
    assert fingerprint_of(source) == fingerprint_of(source, edited)


def test_the_kernels_depend_on_little_of_the_model():
    """Otherwise an edit to a schema or to the compiler would compile them all again."""
    modules = cache.dependencies("consortia.search.warmup_calls")
    expected = ("consortia.search", "consortia.model.common")
    others = {name for name in modules if not name.startswith(expected)}
    assert others == {"consortia.model.messages.problem", "consortia.model.messages.rules"}


def test_a_cache_folder_that_cannot_be_made_is_replaced_by_a_private_one(tmp_path):
    (tmp_path / "file").touch()
    program = "from consortia.search.native.cache import root; (root() / 'probe').touch(); print(root())"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file/cache"), "TMPDIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.startswith(str(tmp_path / "consortia-kernels-"))
