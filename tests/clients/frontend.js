// A frontend with no server of its own: it signs its user in by PKCE, and calls the API by CORS.

/** @param {Uint8Array} bytes */
function base64url(bytes) {
  const text = btoa(String.fromCharCode(...bytes));
  return text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function random() {
  return base64url(crypto.getRandomValues(new Uint8Array(32)));
}

/** @param {string} issuer */
async function discover(issuer) {
  return (await fetch(`${issuer}/.well-known/oauth-authorization-server`)).json();
}

/**
 * The address to send the user to.
 * @param {string} issuer
 * @param {string} clientId
 */
export async function begin(issuer, clientId) {
  const [state, verifier] = [random(), random()];
  sessionStorage.setItem("pending", JSON.stringify({ issuer, clientId, state, verifier }));
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier));
  const query = new URLSearchParams({
    response_type: "code",
    client_id: clientId,
    redirect_uri: `${location.origin}/callback`,
    scope: "repo:write",
    state,
    code_challenge: base64url(new Uint8Array(digest)),
    code_challenge_method: "S256",
  });
  return `${(await discover(issuer)).authorization_endpoint}?${query}`;
}

/** Trades the code in this page's address for tokens. */
export async function finish() {
  const pending = JSON.parse(sessionStorage.getItem("pending") ?? "{}");
  const answer = new URLSearchParams(location.search);
  if (answer.get("state") !== pending.state || answer.get("iss") !== pending.issuer) {
    throw new Error(`${location.search} does not answer our request`);
  }
  const body = new URLSearchParams({
    grant_type: "authorization_code",
    client_id: pending.clientId,
    redirect_uri: `${location.origin}/callback`,
    code: answer.get("code") ?? "",
    code_verifier: pending.verifier,
  });
  const endpoint = (await discover(pending.issuer)).token_endpoint;
  return (await fetch(endpoint, { method: "POST", body })).json();
}
