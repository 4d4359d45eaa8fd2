"""The whole system on one machine: a process for each role, and the embedded database if none is named."""

import fcntl
import os
import secrets
import sys
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from pydantic import SecretStr

from consortia.gateway.middleware.keys import Keyring
from consortia.gateway.settings import GatewaySettings
from consortia.runtime.addresses import free_port, host_and_port, listen
from consortia.runtime.children import Child
from consortia.runtime.errors import CannotStart
from consortia.runtime.settings import DEFAULT_PORTS, PREFIX, RoleName
from consortia.search.warmup import must_compile

Say = Callable[[str], object]

ROLES = tuple(DEFAULT_PORTS)
_DATABASE = "mongod"
_GRACE = 15
_LONGEST_RESTART_PAUSE = 10
# Callers stop before what they call, so that work in hand can finish.
_STOP_ORDER = (
    ("gateway", "coordinator"),
    ("exploration", "scenarios", "search", "ranking", "casebase"),
    (_DATABASE,),
)
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@contextmanager
def local_system(
    data_dir: Path,
    *,
    host: str = "127.0.0.1",
    port: int = 0,
    environment: Mapping[str, str] | None = None,
    log_file: Path | None = None,
    say: Say = lambda _: None,
) -> Iterator["Supervisor"]:
    """Every role, ready, for the length of the block. Port 0 takes a free one.

    The roles get `environment` on top of this process's, and log to `log_file` or to standard error.
    `say` is told what a person would want to know, such as that a first start is compiling.
    """
    variables = {**os.environ, **(environment or {})}
    with ExitStack() as stack:
        stack.enter_context(_locked(data_dir))
        _check_gateway(host, port, variables)
        log = stack.enter_context(log_file.open("ab")) if log_file else None
        supervisor = Supervisor(data_dir, host, port or free_port(), variables, log, say)
        stack.callback(supervisor.stop)
        supervisor.start()
        yield supervisor


class Supervisor:
    """Starts the processes, restarts any that dies, and stops them in order."""

    def __init__(
        self, data_dir: Path, host: str, port: int, variables: dict[str, str], log: IO[bytes] | None, say: Say
    ) -> None:
        reachable_host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        self.log_file = Path(log.name) if log else None
        self.url = f"http://{host_and_port(reachable_host, port)}"
        self.children: dict[str, Child] = {}
        self._data_dir, self._host, self._log, self._say = data_dir, host, log, say
        self._ports = {role: port if role == "gateway" else free_port() for role in ROLES}
        self._metrics_ports = {role: free_port() for role in ROLES}
        self._variables = self._defaults() | variables | self._wiring()
        self._launchers: dict[str, Callable[[], Child]] = {}
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    def start(self) -> None:
        embedded = not self._variables.get(f"{PREFIX}MONGODB_URI")
        if embedded:
            from consortia.runtime.mongod import Mongod

            mongod = Mongod(self._data_dir / "mongodb")
            self._variables[f"{PREFIX}MONGODB_URI"] = mongod.uri
            self._launch(_DATABASE, mongod.launch)
        if must_compile():
            self._say("First start: compiling the search kernels. It takes about half a minute, once.")
        for role in ROLES:
            if role != "casebase":
                self._launch_role(role)
        if embedded:
            mongod.wait_until_writable(self.children[_DATABASE])
        self._launch_role("casebase")
        for role in ROLES:
            self._wait_for(f"{self.metrics_url(role)}/readyz")
        self._wait_for(f"{self.url}/readyz")
        self._watcher.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._watcher.is_alive():
            self._watcher.join()
        for names in _STOP_ORDER:
            children = [self.children[name] for name in names if name in self.children]
            for child in children:
                child.terminate()
            for child in children:
                child.wait(_GRACE + 5)

    def metrics_url(self, role: RoleName) -> str:
        return f"http://127.0.0.1:{self._metrics_ports[role]}"

    def _defaults(self) -> dict[str, str]:
        # What is cut short is not lost: it is taken up again after the next start.
        defaults = {
            f"{PREFIX}SHUTDOWN_GRACE": str(_GRACE),
            f"{PREFIX}INTERNAL_TOKEN": secrets.token_urlsafe(),
        }
        return defaults | (
            {f"{PREFIX}LOG_FORMAT": "text"} if self._log is None and sys.stderr.isatty() else {}
        )

    def _wiring(self) -> dict[str, str]:
        inner = [role for role in ROLES if role != "gateway"]
        called = [role for role in inner if role != "coordinator"]
        wiring = {f"{role.upper()}_ADDRESS": f"127.0.0.1:{self._ports[role]}" for role in called}
        wiring["READY_NEEDS"] = ",".join(called)
        wiring["MERGED_METRICS"] = ",".join(f"{role}={self.metrics_url(role)}/metrics" for role in inner)
        return {PREFIX + name: value for name, value in wiring.items()}

    def _launch_role(self, role: RoleName) -> None:
        own = {
            f"{PREFIX}LISTEN_HOST": self._host if role == "gateway" else "127.0.0.1",
            f"{PREFIX}LISTEN_PORT": str(self._ports[role]),
            f"{PREFIX}METRICS_HOST": "127.0.0.1",
            f"{PREFIX}METRICS_PORT": str(self._metrics_ports[role]),
        }
        # -P keeps the user's folder off the import path.
        command = [sys.executable, "-P", "-m", "consortia.cli.roles", role]
        self._launch(role, lambda: Child(command, self._variables | own, self._log))

    def _launch(self, name: str, launcher: Callable[[], Child]) -> None:
        self._launchers[name] = launcher
        self.children[name] = launcher()

    def _wait_for(self, url: str) -> None:
        while not answers_ok(url):
            for name, child in self.children.items():
                if child.poll() is not None:
                    raise CannotStart(f"{name} ended as it started.{self._last_lines()}")
            time.sleep(0.05)

    def _last_lines(self) -> str:
        if self.log_file is None:
            return " Its message is above."
        lines = self.log_file.read_text(errors="replace").splitlines()
        return "".join(f"\n  {line[:500]}" for line in [line for line in lines if '"info"' not in line][-8:])

    def _watch(self) -> None:
        pauses: dict[str, float] = {}
        while not self._stopping.wait(0.2):
            for name, child in self.children.items():
                age = time.monotonic() - child.started_at
                if (code := child.poll()) is None or age < pauses.get(name, 0):
                    continue
                # One that keeps dying young is started less and less often.
                pauses[name] = min(2 * pauses.get(name, 0.5), _LONGEST_RESTART_PAUSE) if age < 60 else 1
                self._say(f"{name} ended with code {code}; starting it again.")
                self.children[name] = self._launchers[name]()


def answers_ok(url: str) -> bool:
    try:
        with _DIRECT.open(url, timeout=2):
            return True
    except OSError:
        return False


def _check_gateway(host: str, port: int, variables: Mapping[str, str]) -> None:
    """Find the commonest mistakes before eight processes have started."""
    keys, keys_file = variables.get(f"{PREFIX}API_KEYS"), variables.get(f"{PREFIX}API_KEYS_FILE")
    settings = GatewaySettings(
        api_keys=SecretStr(keys) if keys else None, api_keys_file=Path(keys_file) if keys_file else None
    )
    Keyring(settings, has_provider=bool(variables.get(f"{PREFIX}OIDC_ISSUER"))).check_host(host)
    listen(host, port).close()


@contextmanager
def _locked(data_dir: Path) -> Iterator[None]:
    """The lock goes with the process, however it ends, so it is never stale."""
    try:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = (data_dir / "lock").open("a+")
    except OSError as error:
        raise CannotStart(f"Cannot keep data in {data_dir}: {error.strerror}.") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise CannotStart(
                f"{data_dir} is in use by process {lock.read()}. Stop that, or choose another --data-dir."
            ) from None
        lock.truncate(0)
        lock.write(str(os.getpid()))
        lock.flush()
        yield
