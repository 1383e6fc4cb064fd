//! The OAuth 2 authorization server, as applications and their users meet it.

mod accounts;
mod clients;
mod codes;
mod consent;
mod derived;
mod devices;
mod tokens;
mod webhooks;

use std::collections::BTreeMap;

use reqwest::{Method, blocking::RequestBuilder};
use url::{Url, form_urlencoded};

use crate::support::*;

const CALLBACK: &str = "https://app.example/callback";
/// The pair in RFC 7636, appendix B.
const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
const CHALLENGE: &str = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
const ALLOW: (&str, &str) = ("decision", "allow");

type Fields<'a> = &'a [(&'a str, &'a str)];

/// alice, signed in, and an application with a secret that dev registered.
struct Scene {
    server: Server,
    alice: Caller,
    dev: Caller,
    browser: Browser,
    app: App,
}

impl Scene {
    fn new() -> Self {
        let server = Server::start();
        let (alice, dev) = (server.user("alice"), server.user("dev"));
        assert_eq!(alice.mutate(r#"changePassword(new: "open sesame")"#).value(), true);
        let browser = Browser::signed_in(&server, "alice", "open sesame");
        let app = App::register(&server, "");
        Self { server, alice, dev, browser, app }
    }

    /// Where alice is sent after she answers `app`'s request with these fields.
    #[track_caller]
    fn answer(&self, app: &App, request: Fields<'_>, answer: Fields<'_>) -> Page {
        let page = self.browser.get(&app.link(request));
        assert_eq!(page.status, 200, "{page:?}");
        self.browser.submit(&page, answer)
    }

    #[track_caller]
    fn code(&self, app: &App, request: Fields<'_>) -> String {
        query_of(&self.answer(app, request, &[ALLOW]))["code"].clone()
    }

    #[track_caller]
    fn tokens(&self, scope: &str) -> Tokens {
        Tokens::of(self.app.redeem(&self.code(&self.app, &[("scope", scope)]), &[]))
    }

    fn works(&self, token: &str) -> bool {
        self.alice.with_token(token).query("currentToken { username }").is_ok()
    }

    fn grants(&self) -> Value {
        self.alice.query("oauthGrants { totalCount }").value()["totalCount"].take()
    }
}

#[derive(Clone)]
struct App {
    http: Caller,
    id: String,
    secret: Option<String>,
}

impl App {
    fn register(server: &Server, flags: &str) -> Self {
        let command = format!("client add Notes --owner dev --redirect-uri {CALLBACK} {flags}");
        let printed: Value = serde_json::from_str(&server.cli(&command).ok()).unwrap();
        let secret = printed["client_secret"].as_str().map(str::to_owned);
        Self { http: server.anonymous(), id: text(&printed["client_id"]), secret }
    }

    /// A sound authorization request, but for `changes`.
    fn link(&self, changes: Fields<'_>) -> String {
        let sound = [
            ("response_type", "code"),
            ("client_id", &self.id),
            ("redirect_uri", CALLBACK),
            ("scope", "repo:read"),
            ("state", "a b&c"),
            ("code_challenge", CHALLENGE),
            ("code_challenge_method", "S256"),
        ];
        let mut query = form_urlencoded::Serializer::new(String::new());
        format!("/oauth2/authorize?{}", query.extend_pairs(changed(&sound, changes)).finish())
    }

    fn request(&self, endpoint: &str) -> RequestBuilder {
        self.http.request(Method::POST, &format!("/oauth2/{endpoint}"))
    }

    /// Authenticates by Basic if it has a secret.
    fn post(&self, endpoint: &str, fields: Fields<'_>) -> Reply {
        let request = self.request(endpoint);
        Reply::of(match &self.secret {
            Some(secret) => request.basic_auth(&self.id, Some(secret)).form(fields),
            None => request.form(&changed(fields, &[("client_id", &self.id)])),
        })
    }

    fn redeem(&self, code: &str, changes: Fields<'_>) -> Reply {
        let sound = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", CALLBACK),
            ("code_verifier", VERIFIER),
        ];
        self.post("token", &changed(&sound, changes))
    }

    fn refresh(&self, token: &str, scope: &str) -> Reply {
        let fields = [("grant_type", "refresh_token"), ("refresh_token", token), ("scope", scope)];
        self.post("token", &fields)
    }

    fn introspect(&self, token: &str) -> Value {
        self.post("introspect", &[("token", token)]).body
    }
}

struct Tokens {
    access: String,
    refresh: String,
    scope: String,
}

impl Tokens {
    #[track_caller]
    fn of(Reply { status, body }: Reply) -> Self {
        assert_eq!(status, 200, "{body}");
        assert_includes(&body, json!({ "token_type": "Bearer", "expires_in": 3600 }));
        let (access, refresh) = (text(&body["access_token"]), text(&body["refresh_token"]));
        Self { access, refresh, scope: text(&body["scope"]) }
    }
}

/// An empty value stands for an absent field, as it does in the protocol.
fn changed<'a>(fields: Fields<'a>, changes: Fields<'a>) -> Vec<(&'a str, &'a str)> {
    let merged: BTreeMap<_, _> = fields.iter().chain(changes).copied().collect();
    merged.into_iter().collect()
}

#[track_caller]
fn query_of(redirect: &Page) -> BTreeMap<String, String> {
    assert_eq!(redirect.status, 303, "{}", redirect.html);
    Url::parse(&redirect.location).unwrap().query_pairs().into_owned().collect()
}

/// `expected` is the code, a colon, and a part of the description.
#[track_caller]
fn assert_refused(Reply { status, body }: Reply, expected: &str) {
    let (code, part) = expected.split_once(": ").unwrap();
    assert_eq!(body["error"], code, "{body}");
    assert_eq!(status, if code == "invalid_client" { 401 } else { 400 });
    assert_contains(&text(&body["error_description"]), part);
}
