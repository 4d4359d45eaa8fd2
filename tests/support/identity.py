"""node-oidc-provider as a process on loopback."""

import json
import subprocess
import uuid
from pathlib import Path

import httpx
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm

from consortia.cli.supervisor import answers_ok
from consortia.runtime.addresses import free_port
from consortia.runtime.children import Child
from tests.support.browser import installed, program
from tests.support.system import eventually

AUDIENCE = "urn:consortia"
_SCRIPT = Path(__file__).with_name("identity_provider.mjs")


class IdentityProvider:
    """Each start has a new signing key, and none of the earlier ones."""

    def __init__(self, console_url="http://127.0.0.1:1"):
        self._port, self._console_url, self._child = free_port(), console_url, None
        self.issuer = f"http://127.0.0.1:{self._port}"

    def __enter__(self):
        installed(_SCRIPT.parents[2] / "node_modules/oidc-provider")
        self.key, self.key_id = rsa.generate_private_key(65537, 2048), uuid.uuid4().hex
        jwk = RSAAlgorithm.to_jwk(self.key, as_dict=True) | {"kid": self.key_id}
        del jwk["key_ops"]
        command = [program("node"), str(_SCRIPT), str(self._port), self._console_url, json.dumps(jwk)]
        self._child = Child(command, output=subprocess.DEVNULL)
        eventually(lambda: answers_ok(f"{self.issuer}/jwks"), 30)
        return self

    def __exit__(self, *_):
        self._child.kill()

    def token(self, client, resource=AUDIENCE):
        form = {"grant_type": "client_credentials", "resource": resource}
        reply = httpx.post(f"{self.issuer}/token", data=form, auth=(client, client), trust_env=False)
        return reply.raise_for_status().json()["access_token"]
