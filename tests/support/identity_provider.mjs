// A real OpenID Connect provider on loopback: node identity_provider.mjs PORT CONSOLE_URL SIGNING_KEY_JSON

import Provider from "oidc-provider";

const [port, consoleUrl, key] = process.argv.slice(2);
const people = {
  ada: { tenant: "acme", email: "ada@acme.example", realm: { roles: ["consortia.write"] } },
  erp: { tenant: "acme", realm: { roles: ["consortia.write"] } },
  viewer: { tenant: "acme", realm: { roles: ["consortia.read"] } },
};
const machine = (name) => ({
  client_id: name,
  client_secret: name,
  grant_types: ["client_credentials"],
  response_types: [],
  redirect_uris: [],
});

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: [JSON.parse(key)] },
  cookies: { keys: ["for tests"] },
  clients: [
    machine("erp"),
    machine("viewer"),
    {
      client_id: "console",
      token_endpoint_auth_method: "none",
      grant_types: ["authorization_code", "refresh_token"],
      redirect_uris: [`${consoleUrl}/`],
    },
  ],
  pkce: { required: () => true },
  scopes: ["openid", "offline_access", "profile", "email"],
  issueRefreshToken: () => true,
  clientBasedCORS: (_, origin) => origin === consoleUrl,
  findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  extraTokenClaims: (_, token) => people[token.accountId ?? token.clientId],
  features: {
    clientCredentials: { enabled: true },
    devInteractions: { enabled: false },
    resourceIndicators: {
      defaultResource: () => "urn:consortia",
      useGrantedResource: () => true,
      getResourceServerInfo: (_, audience) => ({ audience, scope: "email", accessTokenFormat: "jwt" }),
    },
  },
});

// The provider leaves its pages to its user. Its own examples load a font from the internet.
provider.use(async (ctx, next) => {
  if (!ctx.path.startsWith("/interaction/")) return next();
  const accountId = ctx.query.user;
  if (!accountId) {
    ctx.type = "html";
    ctx.body = '<link rel="icon" href="data:,"><a href="?user=ada">Ada</a> <a href="?user=nobody">Nobody</a>';
    return;
  }
  const { params } = await provider.interactionDetails(ctx.req, ctx.res);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  grant.addResourceScope("urn:consortia", "email");
  const result = people[accountId]
    ? { login: { accountId }, consent: { grantId: await grant.save() } }
    : { error: "access_denied", error_description: "no such account" };
  ctx.redirect(await provider.interactionResult(ctx.req, ctx.res, result));
});

provider.listen(Number(port), "127.0.0.1");
