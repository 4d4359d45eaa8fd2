// Signing in at an OpenID Connect provider: the authorization code flow with PKCE (RFC 7636).

import { recall, remember } from "./storage.js";

/** Where and as what to sign in, or null if the server only takes keys. */
export async function provider() {
  const response = await fetch("console/sign-in.json");
  if (!response.ok) throw new Error("The identity provider cannot be reached.");
  return response.json();
}

/** Leaves the console for the provider's page. `again` makes that ask who the user is, even if it knows. */
export async function leaveToSignIn({ authorization_endpoint, client_id, scope, audience }, again) {
  if (!crypto.subtle) throw new Error("Signing in needs the console to be served over HTTPS.");
  const [state, verifier] = [randomText(), randomText()];
  remember("sign-in", { state, verifier, screen: location.hash });
  const url = new URL(authorization_endpoint);
  const parameters = {
    response_type: "code",
    client_id,
    redirect_uri: home(),
    scope,
    // Some providers choose a token's audience by this, and the others ignore it.
    audience,
    state,
    code_challenge: base64Url(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier))),
    code_challenge_method: "S256",
    ...(again && { prompt: "login" }),
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  location.assign(url);
}

/** The access token, if the provider has just sent the user back. Throws if that did not end well. */
export async function finishSignIn() {
  const [answer, began] = [new URLSearchParams(location.search), recall("sign-in")];
  if (!answer.has("state")) return null;
  remember("sign-in", null);
  history.replaceState(null, "", home() + (began?.screen ?? ""));
  if (answer.get("state") !== began?.state) throw new Error("That sign-in did not begin in this tab.");
  if (!answer.has("code")) throw refusal(Object.fromEntries(answer));
  const proof = { code: answer.get("code"), code_verifier: began.verifier, redirect_uri: home() };
  return exchange({ grant_type: "authorization_code", ...proof });
}

/** A new access token without leaving the page, or null if the provider gives none. */
export async function renewedToken() {
  const refresh_token = recall("refresh");
  forgetSignIn();
  return refresh_token && exchange({ grant_type: "refresh_token", refresh_token }).catch(() => null);
}

export function forgetSignIn() {
  remember("refresh", null);
}

async function exchange(grant) {
  const { token_endpoint, client_id } = await provider();
  const response = await fetch(token_endpoint, {
    method: "POST",
    body: new URLSearchParams({ client_id, ...grant }),
  });
  const tokens = await response.json();
  if (!response.ok) throw refusal(tokens);
  remember("refresh", tokens.refresh_token ?? grant.refresh_token);
  return tokens.access_token;
}

function refusal({ error, error_description }) {
  return new Error(`The identity provider refused: ${error_description || error}`);
}

function home() {
  return location.origin + location.pathname;
}

function randomText() {
  return base64Url(crypto.getRandomValues(new Uint8Array(32)));
}

function base64Url(bytes) {
  const plain = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return plain.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
