//! A running Gogs, filled through its API with what our own server holds.

use serde_json::{Value, json};

use crate::{
    Result,
    client::{Api, column},
    server::USER,
    subject::{NAME, OTHERS, Subject, other},
};

/// Where either contender keeps the repositories.
pub struct Host {
    pub api: Api,
    /// The measured repository's path in the API.
    pub repository: String,
    pub user_id: Value,
}

impl Host {
    pub fn ours(subject: &Subject) -> Result<Self> {
        let (api, repository) =
            (subject.server.api.clone(), format!("/api/v1/repos/{USER}/{NAME}"));
        let user_id = subject.ask("owner { id }")?["owner"]["id"].take();
        Ok(Self { api, repository, user_id })
    }

    /// The peer, if one was named. What an earlier run left there is used again.
    pub fn peer(subject: &Subject) -> Result<Option<Self>> {
        let (Some(url), Some(token)) = (&subject.options.peer, &subject.options.peer_token) else {
            return Ok(None);
        };
        let address = url.strip_prefix("http://").ok_or("the peer must be http://HOST:PORT")?;
        let address = address.trim_end_matches('/').to_owned();
        let api = Api { address, authorization: format!("token {token}") };
        let user = api.get("/api/v1/user").json()?;
        let owner = user["username"].as_str().ok_or("the peer names no user")?;
        let listed = api.get("/api/v1/user/repos").json()?;
        let present = column(&listed, "name");

        let name = format!("{NAME}-{:.12}", subject.tip()?);
        if !present.contains(&name.as_str()) {
            let source = subject.git.0.to_string_lossy();
            let body = json!({ "clone_addr": source, "uid": user["id"], "repo_name": name, "private": true });
            api.post("/api/v1/repos/migrate", &body).body()?;
        }
        for name in (0..OTHERS).map(other).filter(|name| !present.contains(&name.as_str())) {
            api.post("/api/v1/user/repos", &json!({ "name": name, "private": true })).body()?;
        }
        let repository = format!("/api/v1/repos/{owner}/{name}");
        Ok(Some(Self { api, repository, user_id: user["id"].clone() }))
    }
}
