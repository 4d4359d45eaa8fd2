"""Access tokens of a real identity provider, in the API and in the console."""

import base64
import hmac
import json
import time

import jwt
import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from playwright.sync_api import expect

from consortia.gateway.http.examples import NETWORK, REQUEST
from tests.support.identity import AUDIENCE, IdentityProvider
from tests.support.sized import on_stored
from tests.support.system import Cluster, eventually
from tests.web.driving import button, forgive, is_usable, settle

RATE = {"CONSORTIA_RATE_LIMIT": "20", "CONSORTIA_RATE_BURST": "40"}


@pytest.fixture(scope="module")
def parts(tmp_path_factory, mongodb_uri):
    roles = dict.fromkeys(("gateway", "casebase", "coordinator", "exploration", "search", "ranking"), 1)
    cluster = Cluster(tmp_path_factory.mktemp("sign-in"), mongodb_uri, roles)
    (gateway,) = cluster["gateway"]
    with IdentityProvider(f"http://{gateway.address}") as provider:
        gateway.environment |= RATE | {
            "CONSORTIA_API_KEYS": "acme:acme-key:name=batch,busy:busy-key",
            "CONSORTIA_OIDC_ISSUER": provider.issuer,
            "CONSORTIA_OIDC_AUDIENCE": AUDIENCE,
            "CONSORTIA_OIDC_ROLES_CLAIM": "realm.roles",
            "CONSORTIA_OIDC_CLIENT_ID": "console",
        }
        with cluster:
            yield cluster, provider


def listing(cluster, token):
    with cluster.api(token) as api:
        return api.get("/v1/networks")


def claims_with(provider, **changed):
    claims = jwt.decode(provider.token("erp"), options={"verify_signature": False}) | changed
    return {name: value for name, value in claims.items() if value is not None}


def signed(provider, key=None, algorithm="RS256", **changed):
    return jwt.encode(
        claims_with(provider, **changed), key or provider.key, algorithm, {"kid": provider.key_id}
    )


def test_a_token_gives_its_tenant_and_role_beside_the_keys(parts):
    cluster, provider = parts
    with cluster.api(provider.token("erp")) as erp, cluster.api(provider.token("viewer")) as viewer:
        path = f"/v1/networks/{erp.store(NETWORK)}"
        assert (viewer.get(path).status_code, viewer.delete(path).status_code) == (200, 403)
        with cluster.api(signed(provider, tenant="birch")) as stranger, cluster.api("acme-key") as batch:
            assert (stranger.get(path).status_code, batch.delete(path).status_code) == (404, 204)
        assert [entry["actor"] for entry in viewer.items("/v1/audit")[:2]] == [
            {"kind": "key", "name": "batch"},
            {"kind": "user", "name": "erp", "subject": "erp"},
        ]
        assert erp.key not in cluster["gateway"][0].log.read_text()


@pytest.mark.parametrize(
    ("changed", "status", "cause"),
    [
        ({"exp": int(time.time()) - 60}, 401, "expired"),
        ({"exp": None}, 401, "exp"),
        ({"nbf": int(time.time()) + 86_400}, 401, "not yet valid"),
        ({"iss": "http://127.0.0.1:1"}, 401, "issuer"),
        ({"aud": "urn:another"}, 401, "udience"),
        ({"tenant": None}, 403, "must name one tenant"),
        ({"tenant": ["acme", "birch"]}, 403, "must name one tenant"),
        ({"tenant": {"$ne": ""}}, 403, "must name one tenant"),
        ({"realm": {"roles": ["consortia.writer"]}}, 403, "neither consortia.write nor consortia.read"),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
def test_a_token_that_grants_nothing_says_why(parts, changed, status, cause):
    cluster, provider = parts
    reply = listing(cluster, signed(provider, **changed))
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), reply.text


def test_a_token_that_the_provider_did_not_sign_is_refused(parts):
    cluster, provider = parts

    def encoded(part):
        return base64.urlsafe_b64encode(
            part if isinstance(part, bytes) else json.dumps(part).encode()
        ).rstrip(b"=")

    def by_hand(algorithm, sign):
        text = b".".join(map(encoded, ({"alg": algorithm, "kid": provider.key_id}, claims_with(provider))))
        return (text + b"." + encoded(sign(text))).decode()

    formats = serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    public = provider.key.public_key().public_bytes(*formats)
    tokens = [
        signed(provider, rsa.generate_private_key(65537, 2048)),
        signed(provider, ec.generate_private_key(ec.SECP256R1()), "ES256"),
        by_hand("none", lambda _: b""),
        by_hand("HS256", lambda text: hmac.digest(public, text, "sha256")),
        "a.b.c",
    ]
    assert [listing(cluster, token).status_code for token in tokens] == [401] * len(tokens)


def test_a_tenant_past_its_rate_is_told_when_to_return_and_no_other_is(parts):
    cluster, _ = parts
    with cluster.api("busy-key") as busy:
        replies = (busy.get("/v1/no-such-path") for _ in range(1000))
        taken, refusal = next((n, reply) for n, reply in enumerate(replies) if reply.status_code == 429)
        assert (taken >= 40, refusal.headers["retry-after"]) == (True, "1")
        assert listing(cluster, "acme-key").status_code == 200
        time.sleep(1)
        assert busy.get("/v1/networks").status_code == 200


def test_a_buyer_signs_in_accepts_and_is_named_in_the_report(parts, page):
    cluster, _ = parts
    with cluster.api("acme-key") as api:
        selection_id = api.select(on_stored(REQUEST, api.store(NETWORK)))["id"]
        address = f"{api.url}/#/selections/{selection_id}"
        page.goto(address)
        button(page, "Continue").click()
        page.get_by_role("link", name="Nobody").click()
        expect(page.get_by_role("dialog")).to_contain_text("no such account")
        is_usable(page)
        button(page, "Continue").click()
        page.get_by_role("link", name="Ada").click()
        settle(page)
        assert page.url == address
        assert any("code_challenge_method=S256" in url for url in page.requests)

        # A token that has run out is renewed without leaving the page.
        page.evaluate("sessionStorage.setItem('consortia.key', 'run.out.token')")
        button(page, "Accept this team").click()
        expect(page.locator("main")).to_contain_text("Accepted by ada@acme.example")
        is_usable(page)
        assert " by ada@acme.example." in api.get(f"/v1/selections/{selection_id}/report").text

    button(page, "Sign out").click()
    button(page, "Continue").click()
    expect(page.get_by_role("link", name="Ada")).to_be_visible()
    forgive(page, 401)


def test_a_code_that_this_tab_did_not_ask_for_is_not_used(parts, page):
    cluster, provider = parts
    page.goto(f"http://{cluster['gateway'][0].address}/?code=somebody-elses&state=theirs")
    expect(page.get_by_role("dialog")).to_contain_text("did not begin in this tab")
    assert not [url for url in page.requests if url.startswith(provider.issuer)]
    forgive(page, 401)


def test_tokens_outlast_the_providers_outage_but_not_their_key(parts):
    cluster, provider = parts
    old = provider.token("erp")
    assert listing(cluster, old).status_code == 200
    provider.__exit__()
    assert listing(cluster, old).status_code == 200
    new = provider.__enter__().token("erp")
    eventually(lambda: listing(cluster, new).status_code == 200)
    assert listing(cluster, old).status_code == 401
