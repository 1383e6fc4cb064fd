//! A third-party integration on the `oauth2` crate. It asks a user for access, lists their
//! repositories, refreshes its token, and gives the access back. `docs/oauth.md` explains each step.
//!
//! ```sh
//! spinney client add Lister --owner alice --redirect-uri http://127.0.0.1/callback --public
//! cargo run --example integration -- http://127.0.0.1:5001 CLIENT_ID [--device]
//! ```

use std::collections::HashMap;
use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::ExitCode;

use clap::Parser;
use oauth2::basic::{BasicClient, BasicTokenResponse};
use oauth2::{
    AuthUrl, AuthorizationCode, ClientId, CsrfToken, DeviceAuthorizationUrl, HttpRequest,
    HttpResponse, PkceCodeChallenge, RedirectUrl, RefreshToken, Scope,
    StandardDeviceAuthorizationResponse, SyncHttpClient, TokenResponse, TokenUrl,
};
use reqwest::blocking::Client;
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

type Result<T, E = Box<dyn Error>> = std::result::Result<T, E>;

const SCOPES: [&str; 2] = ["PROFILE:RO", "REPOSITORIES:RO"];
const QUERY: &str = "{ me { username repositories { results { name } } } }";

/// Lists your repositories, with your consent.
#[derive(Parser)]
struct Arguments {
    /// The server's public URL
    server: String,
    /// The id of a public client
    client_id: String,
    /// Show a code to enter on another device, instead of waiting for a redirect
    #[arg(long)]
    device: bool,
}

/// The part of the server's RFC 8414 metadata that this program needs.
#[derive(Deserialize)]
struct Metadata {
    issuer: String,
    authorization_endpoint: AuthUrl,
    device_authorization_endpoint: DeviceAuthorizationUrl,
    token_endpoint: TokenUrl,
    revocation_endpoint: String,
}

struct Integration {
    http: Client,
    client_id: ClientId,
    server: Metadata,
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    let integration = Integration::discover(&arguments.server, arguments.client_id)?;
    let first = if arguments.device {
        integration.authorize_by_device()?
    } else {
        integration.authorize_by_redirect()?
    };
    println!("Authorized: {}", integration.query(&first)?);

    // A real integration waits until `expires_in` has nearly passed, and stores the new pair.
    let second = integration.refresh(&first)?;
    println!("Refreshed: {}", integration.query(&second)?);

    integration.revoke(&second)?;
    println!("Revoked.");
    Ok(())
}

impl Integration {
    fn discover(issuer: &str, client_id: String) -> Result<Self> {
        #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but is built already")]
        let tls = rustls::crypto::ring::default_provider();
        tls.install_default().map_err(|_| "TLS is set up already")?;
        // Following a redirect could hand a code or a token to another host.
        let http = Client::builder().redirect(reqwest::redirect::Policy::none()).build()?;

        let issuer = issuer.trim_end_matches('/');
        let address = format!("{issuer}/.well-known/oauth-authorization-server");
        let server: Metadata = http.get(address).send()?.error_for_status()?.json()?;
        if server.issuer != issuer {
            return Err(format!("the server calls itself {}, not {issuer}", server.issuer).into());
        }
        Ok(Self { http, client_id: ClientId::new(client_id), server })
    }

    /// The authorization code flow with PKCE, on whichever loopback port is free.
    fn authorize_by_redirect(&self) -> Result<BasicTokenResponse> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let callback = RedirectUrl::new(format!("http://{}/callback", listener.local_addr()?))?;
        let client = BasicClient::new(self.client_id.clone())
            .set_auth_uri(self.server.authorization_endpoint.clone())
            .set_token_uri(self.server.token_endpoint.clone())
            .set_redirect_uri(callback.clone());

        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        let (address, state) = client
            .authorize_url(CsrfToken::new_random)
            .add_scopes(scopes())
            .set_pkce_challenge(challenge)
            .url();
        println!("Open {address}");

        let mut answer = await_redirect(&listener, callback.url())?;
        if answer.get("state") != Some(state.secret())
            || answer.get("iss") != Some(&self.server.issuer)
        {
            return Err("the redirect does not answer this program's request".into());
        }
        if let Some(error) = answer.get("error") {
            return Err(format!("the server answered {error}").into());
        }
        let code = answer.remove("code").ok_or("the redirect has no code")?;
        let exchange = client.exchange_code(AuthorizationCode::new(code));
        Ok(exchange.set_pkce_verifier(verifier).request(self)?)
    }

    /// The device flow. The crate polls, at the pace that the server asks for.
    fn authorize_by_device(&self) -> Result<BasicTokenResponse> {
        let client = BasicClient::new(self.client_id.clone())
            .set_device_authorization_url(self.server.device_authorization_endpoint.clone())
            .set_token_uri(self.server.token_endpoint.clone());
        let started: StandardDeviceAuthorizationResponse =
            client.exchange_device_code().add_scopes(scopes()).request(self)?;
        let (address, code) = (started.verification_uri(), started.user_code().secret());
        println!("Open {address} and enter {code}");
        Ok(client.exchange_device_access_token(&started).request(self, std::thread::sleep, None)?)
    }

    fn query(&self, tokens: &BasicTokenResponse) -> Result<Value> {
        let request = self.http.post(format!("{}/query", self.server.issuer));
        let request = request.bearer_auth(tokens.access_token().secret());
        let reply: Value =
            request.json(&json!({ "query": QUERY })).send()?.error_for_status()?.json()?;
        // The user may have dropped a scope that the query needs.
        match reply.pointer("/errors/0/message").and_then(Value::as_str) {
            Some(message) => Err(message.into()),
            None => Ok(reply["data"].clone()),
        }
    }

    fn refresh(&self, tokens: &BasicTokenResponse) -> Result<BasicTokenResponse> {
        let client = BasicClient::new(self.client_id.clone())
            .set_token_uri(self.server.token_endpoint.clone());
        Ok(client.exchange_refresh_token(refresh_token(tokens)?).request(self)?)
    }

    /// Posts the form itself, since the crate's `revoke_token` needs https even on loopback.
    fn revoke(&self, tokens: &BasicTokenResponse) -> Result<()> {
        let form = [("client_id", &*self.client_id), ("token", refresh_token(tokens)?.secret())];
        self.http.post(&self.server.revocation_endpoint).form(&form).send()?.error_for_status()?;
        Ok(())
    }
}

/// Carries the crate's requests over reqwest.
impl SyncHttpClient for Integration {
    type Error = reqwest::Error;

    fn call(&self, request: HttpRequest) -> reqwest::Result<HttpResponse> {
        let reply = self.http.execute(request.try_into()?)?;
        let mut response = HttpResponse::default();
        *response.status_mut() = reply.status();
        *response.headers_mut() = reply.headers().clone();
        *response.body_mut() = reply.bytes()?.into();
        Ok(response)
    }
}

fn scopes() -> [Scope; 2] {
    SCOPES.map(|scope| Scope::new(scope.into()))
}

fn refresh_token(tokens: &BasicTokenResponse) -> Result<&RefreshToken> {
    Ok(tokens.refresh_token().ok_or("the server sent no refresh token")?)
}

/// The query parameters with which the browser comes back to `callback`.
fn await_redirect(listener: &TcpListener, callback: &Url) -> Result<HashMap<String, String>> {
    loop {
        let (mut browser, _) = listener.accept()?;
        let lines = BufReader::new(&browser).lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let target = head.first().and_then(|line| callback.join(line.split(' ').nth(1)?).ok());
        // Browsers also open connections that they never use.
        if let Some(target) = target.filter(|target| target.path() == callback.path()) {
            browser.write_all(b"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n")?;
            browser.write_all(b"<link rel=icon href=data:,>You can close this tab.")?;
            return Ok(target.query_pairs().into_owned().collect());
        }
    }
}
