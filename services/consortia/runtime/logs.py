"""One JSON object a line on standard error, for our events and our libraries' alike."""

import functools
import logging
import re
import sys
from collections.abc import Iterable
from typing import Any

import structlog
from structlog.typing import EventDict, Processor

from consortia.runtime.settings import RuntimeSettings

_HIDDEN = "[hidden]"
_SECRET_FIELD = re.compile(r"secret|token|password|authorization|api_key", re.IGNORECASE)
_SECRET_TEXT = re.compile(r"(?<=://)[^/\s]+(?=@)|(?<=Bearer )\S+|whsec_[\w+/=]+")
_LONGEST_CACHED = 100
_SHORTEST_SECRET = 6  # Hiding a shorter one would garble ordinary words.
# By their first characters, so that a line costs no more with a thousand tenants' keys than with one.
_secrets: dict[str, set[str]] = {}


def configure_logging(role: str, settings: RuntimeSettings) -> None:
    """Send structlog's and the standard library's logs to standard error, with secrets redacted."""
    hide(settings.tokens)
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]

    def add_role(_logger: Any, _method: str, event: EventDict) -> EventDict:
        return {"role": role, **event}

    as_text = structlog.dev.ConsoleRenderer(colors=False, exception_formatter=structlog.dev.plain_traceback)
    processors: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.format_exc_info,
        _redact,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso", key="timestamp"),
        add_role,
        structlog.processors.JSONRenderer() if settings.log_format == "json" else as_text,
    ]
    structlog.configure(
        processors,
        structlog.make_filtering_bound_logger(level),
        dict,
        # Looked up for each logger, since a caller in this process may replace and close the stream.
        lambda *_: structlog.WriteLogger(sys.stderr),
    )
    handler = logging.StreamHandler()
    without_meta = structlog.stdlib.ProcessorFormatter.remove_processors_meta
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processors=[without_meta, *processors]))
    # Below warnings, libraries log whole URLs and commands, which may hold users' secrets.
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)


def hide(secrets: Iterable[str]) -> None:
    """Keep these values out of every later log line, wherever in it they appear."""
    for secret in secrets:
        if len(secret) >= _SHORTEST_SECRET:
            start = secret[:_SHORTEST_SECRET]
            # Replaced and not changed, since another thread may be logging.
            _secrets[start] = _secrets.get(start, set()) | {secret}
    _cleaned_before.cache_clear()


def _redact(_logger: Any, _method: str, event: EventDict) -> EventDict:
    return {name: _HIDDEN if _is_secret(name) else _clean(value) for name, value in event.items()}


@functools.lru_cache(256)
def _is_secret(field: str) -> bool:
    return bool(_SECRET_FIELD.search(field))


def _clean(value: Any) -> Any:
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, dict):
        return _redact(None, "", {str(name): item for name, item in value.items()})
    if isinstance(value, list | tuple):
        return [_clean(item) for item in value]
    text = str(value)
    return (_cleaned_before if len(text) <= _LONGEST_CACHED else _cleaned)(text)


def _cleaned(text: str) -> str:
    starts = {text[at : at + _SHORTEST_SECRET] for at in range(len(text) - _SHORTEST_SECRET + 1)}
    candidates = [secret for start in starts if start in _secrets for secret in _secrets[start]]
    # The longest first, or a secret that holds another would be hidden only in part.
    for secret in sorted(candidates, key=len, reverse=True):
        text = text.replace(secret, _HIDDEN)
    return _SECRET_TEXT.sub(_HIDDEN, text)


_cleaned_before = functools.lru_cache(256)(_cleaned)
