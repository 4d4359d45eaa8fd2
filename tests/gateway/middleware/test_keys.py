import pytest

from consortia.gateway.middleware.keys import Access, Keyring
from consortia.gateway.settings import GatewaySettings, OidcSettings
from consortia.model.schema.operation.audit import Actor
from consortia.runtime.errors import CannotStart


def keyring(**settings):
    return Keyring(GatewaySettings(**settings))


def test_each_key_gives_its_tenant_and_its_rights():
    keys = keyring(api_keys="acme:old-key, acme:new-key,acme:viewer:read,birch:read,")
    granted = [keys.access_of(key) for key in ("old-key", "new-key", "viewer", "read")]
    assert [(access.tenant, access.read_only) for access in granted] == [
        ("acme", False),
        ("acme", False),
        ("acme", True),
        ("birch", False),
    ]


def test_a_key_goes_by_its_name_or_by_the_start_of_its_sha_256():
    keys = keyring(api_keys="acme:abc,acme:other:read:name=erp")
    assert keys.access_of("abc") == Access("acme", Actor(kind="key", name="ba7816"))
    assert keys.access_of("other") == Access("acme", Actor(kind="key", name="erp"), read_only=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"oidc_issuer": "https://id.example"},
        {"oidc_audience": "consortia"},
        {"oidc_issuer": "http://id.example", "oidc_audience": "consortia"},
    ],
)
def test_half_a_provider_or_one_without_https_is_refused(settings):
    with pytest.raises(ValueError, match="CONSORTIA_OIDC_ISSUER"):
        OidcSettings(**settings)


def test_a_provider_alone_closes_the_gateway():
    assert not Keyring(GatewaySettings(), has_provider=True).is_open


@pytest.mark.parametrize("shown", ["", "old", "old-key ", "OLD-KEY", "acme:old-key", "old-keyé"])
def test_a_near_miss_is_no_key(shown):
    assert keyring(api_keys="acme:old-key").access_of(shown) is None


@pytest.mark.parametrize(
    "entry", ["hunter22", "acme:", ":hunter22", "acme:hunter22:write", "acme:hunter22 x", "other:good-key"]
)
def test_a_bad_entry_is_named_by_its_place_and_never_quoted(entry):
    with pytest.raises(CannotStart, match="entry 2") as raised:
        keyring(api_keys=f"acme:good-key,{entry}")
    assert "hunter22" not in str(raised.value)
    assert "good-key" not in str(raised.value)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "gateway.example"])
def test_only_keys_allow_a_host_beyond_loopback(host):
    keyring(api_keys="acme:some-key").check_host(host)
    with pytest.raises(CannotStart, match="CONSORTIA_API_KEYS"):
        keyring().check_host(host)


def test_keys_in_a_file_rotate_without_a_restart_and_never_fail_open(tmp_path, monkeypatch):
    monkeypatch.setattr("consortia.gateway.middleware.keys._REREAD_AFTER", 0)
    file = tmp_path / "keys"
    file.write_text("acme:old-key\r\n")
    keys = keyring(api_keys_file=file)
    file.write_text("acme:new-key\n")
    assert (keys.access_of("old-key"), keys.access_of("new-key").tenant) == (None, "acme")
    file.write_text("half an ent")
    assert keys.access_of("new-key").tenant == "acme"
    file.write_text("")
    assert (keys.access_of("new-key"), keys.is_open) == (None, False)
