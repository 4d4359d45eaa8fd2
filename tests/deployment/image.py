"""The Dockerfile, and its build stage run on this machine. Only the folders change."""

import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

from tests.deployment.tools import DOCKER, ROOT, run

PREFIX = "/opt/consortia"


def instructions():
    """Each stage's keywords and arguments, by the stage's name. The last stage is `final`."""
    text = re.sub(r"^\s*#.*\n", "", (DOCKER / "Dockerfile").read_text(), flags=re.MULTILINE)
    stages = {}
    for line in filter(None, text.replace("\\\n", " ").splitlines()):
        keyword, argument = line.split(maxsplit=1)
        if keyword == "FROM":
            stage = stages[argument.partition(" AS ")[2] or "final"] = []
        stage.append((keyword, argument))
    return stages


def arguments(stage, wanted):
    return [argument for keyword, argument in instructions()[stage] if keyword == wanted]


def variables(stage):
    return dict(word.split("=", 1) for line in arguments(stage, "ENV") for word in shlex.split(line))


def health_check():
    (line,) = arguments("final", "HEALTHCHECK")
    return json.loads(line.partition("CMD")[2])


def build(folder):
    """Gives the variables of a container. Its installation is `folder/installed`."""
    installed, source = folder / "installed", folder / "src"
    source.mkdir()
    image = {name: value.replace(PREFIX, str(installed)) for name, value in variables("base").items()}
    # Here `python` stands for the base image's, and pip keeps this machine's index and download cache.
    outside = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.defpath}"}
    # Bytecode for every module would double the time, and Python makes what it needs.
    outside["PIP_COMPILE"] = "false"
    for keyword, argument in instructions()["build"]:
        if keyword == "COPY":
            *names, target = argument.split()
            for name in names:
                _copy(name, source / target)
        elif keyword == "RUN":
            command = re.sub(r"^--mount=\S+", "", argument).replace(PREFIX, str(installed))
            run("sh", "-c", command, cwd=source, env=outside | image)
        else:
            assert keyword in ("FROM", "WORKDIR"), f"{keyword} is not followed here"
    # The final stage does not have it.
    shutil.rmtree(source)
    final = variables("final")
    final["PATH"] = final["PATH"].replace(PREFIX, str(installed)).replace("$PATH", os.defpath)
    return image | final


def _copy(name, target):
    assert f"!{name}" in (ROOT / ".dockerignore").read_text().split(), f".dockerignore hides {name}"
    if (ROOT / name).is_dir():
        shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        shutil.copy(ROOT / name, target)
