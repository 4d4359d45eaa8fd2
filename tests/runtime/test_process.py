import os
import sys
from contextlib import contextmanager

from consortia.cli.supervisor import answers_ok
from consortia.runtime.addresses import free_port
from consortia.runtime.children import Child
from tests.support.system import eventually

# A role that warms up in a thread, and whose event loop is then stuck for as long as a file exists.
SCRIPT = """
import asyncio, contextlib, os, sys, time, types
from consortia.runtime import process
from consortia.runtime.settings import RuntimeSettings

def stick():
    while os.path.exists(sys.argv[1]):
        time.sleep(0.01)
    asyncio.get_running_loop().call_later(0.01, stick)

@contextlib.asynccontextmanager
async def lifespan():
    open(sys.argv[1] + ".warming", "w").close()
    await asyncio.to_thread(time.sleep, float(sys.argv[2]))
    stick()
    yield types.SimpleNamespace(stopping=asyncio.Event(), waiting_for=list)

process._HEARTBEAT_SECONDS, process._STALLED_AFTER = 0.02, 0.5
process.run_process("ranking", RuntimeSettings(), lifespan)
"""


@contextmanager
def role(stuck, warm_up=0):
    port = free_port()
    command = [sys.executable, "-c", SCRIPT, str(stuck), str(warm_up)]
    child = Child(command, os.environ | {"CONSORTIA_METRICS_PORT": str(port)})
    try:
        yield child, f"http://127.0.0.1:{port}"
    finally:
        child.kill()


def test_a_role_whose_loop_is_stuck_fails_its_liveness_probe(tmp_path):
    with role(stuck := tmp_path / "stuck") as (child, url):
        eventually(lambda: answers_ok(f"{url}/readyz") and answers_ok(f"{url}/healthz"))
        stuck.touch()
        eventually(lambda: not answers_ok(f"{url}/healthz") and answers_ok(f"{url}/metrics"))
        stuck.unlink()
        eventually(lambda: answers_ok(f"{url}/healthz"))
        assert child.stop() == 0


def test_sigterm_does_not_wait_for_a_warm_up(tmp_path):
    began = tmp_path / "stuck.warming"
    with role(tmp_path / "stuck", warm_up=3600) as (child, url):
        eventually(began.exists)
        assert not answers_ok(f"{url}/readyz")
        assert child.stop() == 0
