"""The roles' TLS files, which are read again when they are renewed."""

import functools
import math
import ssl
from collections.abc import Callable, Iterable
from pathlib import Path

import grpc
import structlog
from prometheus_client import Gauge

from consortia.runtime.settings import RuntimeSettings

log = structlog.get_logger()

EXPIRY = Gauge(
    "consortia_certificate_expiry_timestamp_seconds", "When an internal TLS certificate expires.", ["use"]
)


def server_credentials(key: Path, certificate: Path) -> grpc.ServerCredentials:
    """Credentials that give each new connection the files' present contents, as long as they are a pair."""
    last = key.read_bytes(), certificate.read_bytes()

    def renewed() -> grpc.ServerCertificateConfiguration | None:
        nonlocal last
        try:
            if (pair := (key.read_bytes(), certificate.read_bytes())) == last:
                return None
            last = pair
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
        except OSError as error:
            log.error("the new certificate cannot be used, so the old one stays", cause=str(error))
            return None
        log.info("certificate renewed")
        return grpc.ssl_server_certificate_configuration([pair])

    first = grpc.ssl_server_certificate_configuration([last])
    # The stubs forget that None keeps the present certificate.
    return grpc.dynamic_ssl_server_credentials(first, renewed)  # type: ignore[arg-type]


def export_expiry(settings: RuntimeSettings) -> None:
    """A chain lasts as long as its first member to expire, and a list of authorities as its last."""
    for use, file, pick in (
        ("server", settings.tls_cert_file, min),
        ("authority", settings.tls_ca_file, max),
    ):
        if file:
            EXPIRY.labels(use).set_function(functools.partial(_expiry, file, pick))


def _expiry(file: Path, pick: Callable[[Iterable[float]], float]) -> float:
    # Imported late, since most processes that import this module have no TLS.
    from cryptography import x509

    try:
        return pick(
            each.not_valid_after_utc.timestamp()
            for each in x509.load_pem_x509_certificates(file.read_bytes())
        )
    except (OSError, ValueError):
        return math.nan
