"""The ASGI application: the layers, and every module's routes."""

import functools
import importlib
import importlib.metadata
import pkgutil

from fastapi import APIRouter, FastAPI
from fastapi_offline import FastAPIOffline

from consortia.gateway import routes
from consortia.gateway.caller import Gateway
from consortia.gateway.http.openapi import build_openapi
from consortia.gateway.http.problems import add_problem_handlers
from consortia.gateway.middleware.authentication import Authentication
from consortia.gateway.middleware.body_limit import BodyLimit
from consortia.gateway.middleware.keys import Keyring
from consortia.gateway.middleware.observability import Observability, export_known_series
from consortia.gateway.middleware.rate_limit import RateLimit

DESCRIPTION = """\
Selects partners from a network of companies. To begin, try the example of `POST /v1/selections`.

Errors are `application/problem+json`, and a 422 lists every fault. Lists take `limit` and `cursor`.
Where the gateway has keys, send one, or an OIDC access token, as `Authorization: Bearer KEY`.

The examples fit together. Store the example network with `POST /v1/networks`, and give its `id` wherever a
`network_id` is asked for. Its companies are invented.
"""

# In the order of a decision, which is how /docs lists them.
_TAGS = (
    "Selections",
    "Networks",
    "Spreadsheets",
    "Rankings",
    "Exploration",
    "Cases",
    "Scenarios",
    "Operation",
    "Webhooks",
    "Health",
)


def routers() -> list[APIRouter]:
    """The `router` of each module in `routes`. They are tried in turn, so the most used come first."""
    names = (f"{routes.__name__}.{module.name}" for module in pkgutil.iter_modules(routes.__path__))
    found = [importlib.import_module(name).router for name in names]
    return sorted(found, key=lambda router: "Selections" not in router.tags)


def create_app(gateway: Gateway, keyring: Keyring) -> FastAPI:
    """The FastAPI application with every route, the error handlers and the middleware."""
    app = FastAPIOffline(
        title="Consortia",
        version=importlib.metadata.version("consortia"),
        description=DESCRIPTION,
        openapi_tags=[{"name": tag} for tag in _TAGS],
        redoc_url=None,
        static_url="/docs/static",
        # Swagger UI would otherwise send the page's address to a validator on the internet.
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0, "tryItOutEnabled": True},
        generate_unique_id_function=lambda route: route.name,
        redirect_slashes=False,
        # Observability does this job, in the same way as for gRPC.
        telemetry={"exclude": lambda _: True},
    )
    app.state.gateway = gateway
    for router in routers():
        app.include_router(router)
    app.openapi = functools.cache(functools.partial(build_openapi, app))  # type: ignore[method-assign]
    add_problem_handlers(app)
    rate, burst = gateway.settings.rate_limit, gateway.settings.rate_burst
    app.add_middleware(Authentication, keyring, gateway.provider, RateLimit(rate, burst) if rate else None)
    app.add_middleware(BodyLimit, gateway.limits)
    app.add_middleware(Observability)
    export_known_series(app)
    return app
