"""The gateway's own settings."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, FilePath, SecretStr, model_validator
from pydantic_settings import NoDecode

from consortia.runtime.addresses import is_private_channel
from consortia.runtime.settings import EnvSettings, RoleName, split_list


class GatewaySettings(EnvSettings):
    """API keys, the rate limit, the public probes and metrics, and the gateway's caches and processes."""

    api_keys: SecretStr | None = Field(
        None,
        description="`tenant:key[:read][:name=NAME]`, separated by commas. Without keys or OIDC, "
        "only loopback is served.",
    )
    api_keys_file: FilePath | None = Field(
        None,
        description="A file of more keys, separated by commas or lines. It is read again when it changes.",
    )
    rate_limit: float | None = Field(
        None,
        gt=0,
        description="Requests a second that one gateway takes from one tenant. Without it, any number.",
    )
    rate_burst: int = Field(200, ge=1, description="Requests that a tenant may send at once after a pause.")
    public_metrics: bool = Field(
        True, description="Whether the API's port serves `/metrics` too. Turn it off behind an Ingress."
    )
    merged_metrics: Annotated[list[str], NoDecode, BeforeValidator(split_list)] = Field(
        [],
        description="`role=URL` pairs to merge into the API's `/metrics`. `consortia serve` sets it.",
    )
    ready_needs: Annotated[list[RoleName], NoDecode, BeforeValidator(split_list)] = Field(
        ["casebase"], description="The roles that must be reachable for the API's `/readyz` to answer 200."
    )
    gateway_patience: float = Field(
        5, ge=0, description="Seconds for which the gateway retries a full or unreachable role before a 503."
    )
    network_cache_mib: int = Field(
        64,
        ge=0,
        description="MiB of network JSON that a gateway keeps. Parsed, it takes about 15 times that.",
    )
    gateway_processes: int = Field(
        1, ge=1, description="Processes in which a gateway reads large documents. They run only when needed."
    )
    keep_alive: int = Field(
        75,
        ge=1,
        description="Seconds for which an idle HTTP connection stays open. Keep it above your proxy's.",
    )


class OidcSettings(EnvSettings):
    """The OpenID Connect provider whose access tokens the gateway takes beside its keys."""

    oidc_issuer: str | None = Field(
        None, description="The provider's URL, exactly as in its tokens' `iss`. Setting it turns OIDC on."
    )
    oidc_audience: str | None = Field(None, description="What a token's `aud` must hold.")
    oidc_tenant_claim: str = Field(
        "tenant", description="The claim that names the tenant. Dots lead into nested claims."
    )
    oidc_tenant: str | None = Field(
        None, description="The tenant of every user, in place of that claim, for a single organisation."
    )
    oidc_roles_claim: str = Field(
        "roles", description="The claim that lists the roles, such as `realm_access.roles` or `scope`."
    )
    oidc_write_role: str = Field(
        "consortia.write", description="The role that may do everything in its tenant."
    )
    oidc_read_role: str = Field("consortia.read", description="The role that may do what a `read` key may.")
    oidc_client_id: str | None = Field(
        None,
        description="The console's public client at the provider. Without it, the console asks for a key.",
    )
    oidc_scope: str = Field("openid profile email", description="The scopes that the console asks for.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.oidc_issuer and not is_private_channel(self.oidc_issuer):
            raise ValueError("CONSORTIA_OIDC_ISSUER must be an https URL, or one on loopback")
        if bool(self.oidc_issuer) != bool(self.oidc_audience) or (
            self.oidc_client_id and not self.oidc_issuer
        ):
            raise ValueError("OIDC needs both CONSORTIA_OIDC_ISSUER and CONSORTIA_OIDC_AUDIENCE")
        return self
