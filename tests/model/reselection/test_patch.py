import copy
import itertools

import jsonpatch
import pytest

from consortia.model.common.faults import InvalidInput
from consortia.model.reselection.patch import apply_patch
from consortia.model.schema.operation.revision import PatchStep

REQUEST = {"list": [1, {"a/b": 2, "~1": 3}], "text": "x", "network_id": "n"}
PATHS = (
    "/list /list/0 /list/2 /list/3 /list/- /list/-1 /list/1/a~1b /list/1/~01 /list/1/new /text/0 /no/thing"
)


@pytest.mark.parametrize(("op", "path"), list(itertools.product(["add", "replace", "remove"], PATHS.split())))
def test_a_patch_does_what_the_jsonpatch_library_does(op, path):
    step, patched = {"op": op, "path": path, "value": [None]}, copy.deepcopy(REQUEST)
    try:
        expected = jsonpatch.apply_patch(REQUEST, [step])
    except (jsonpatch.JsonPatchException, jsonpatch.JsonPointerException, TypeError):
        with pytest.raises(InvalidInput, match="/patch/0/path"):
            apply_patch(patched, [PatchStep(**step)])
    else:
        apply_patch(patched, [PatchStep(**step)])
        assert patched == expected


@pytest.mark.parametrize("path", ["", "list", "/network_id", "/network/companies"])
def test_a_patch_cannot_change_the_network_or_the_whole(path):
    with pytest.raises(InvalidInput, match="not to its network"):
        apply_patch(copy.deepcopy(REQUEST), [PatchStep(op="remove", path=path)])
