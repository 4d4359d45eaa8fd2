import json
import os
import subprocess
import sys

SCRIPT = """
import logging, structlog
from consortia.runtime.context import continued
from consortia.runtime.logs import configure_logging, hide
from consortia.runtime.settings import RuntimeSettings

configure_logging("search", RuntimeSettings())
log = structlog.get_logger()
with continued({"x-request-id": "order-17"}, "test"):
    log.info("ours", count=3, secret="hunter-a", headers={"Authorization": "hunter-b"})
    log.debug("below the level")
    logging.getLogger("library").warning("cannot reach %s", "mongodb://root:hunter-c@db:27017/")
with continued({"x-request-id": "forged\\nline"}, "test"):
    try:
        raise ValueError("sent Bearer hunter-d, hunter-token, hunter-token-of-the-hunter and whsec_hunterE=")
    except ValueError:
        log.exception("failed")
log.info("known later")
hide(["known later"])
log.info("known later")
"""


def test_every_line_is_json_with_its_request_and_no_secret():
    environment = os.environ | {"CONSORTIA_INTERNAL_TOKEN": "hunter-token,hunter-token-of-the-hunter"}
    ran = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True, check=True
    )
    ours, theirs, failure, *later = map(json.loads, ran.stderr.splitlines())
    assert (ours["role"], ours["request_id"], ours["count"]) == ("search", "order-17", 3)
    assert (theirs["request_id"], theirs["event"]) == (
        "order-17",
        "cannot reach mongodb://[hidden]@db:27017/",
    )
    assert "ValueError" in failure["exception"]
    assert failure["request_id"].isalnum()
    assert [line["event"] for line in later] == ["known later", "[hidden]"]
    assert "hunter" not in ran.stderr
