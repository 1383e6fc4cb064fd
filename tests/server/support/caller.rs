//! Somebody who talks to the server.

use std::{iter, sync::LazyLock};

use reqwest::{
    Method,
    blocking::{Client, RequestBuilder, Response},
    redirect::Policy,
};

use super::{PATIENCE, Reply, Value, json, text};

/// It follows no redirect, so tests see them, and keeps no connection, so restarts break none.
static CLIENT: LazyLock<Client> = LazyLock::new(|| {
    #[expect(deprecated, reason = "reqwest needs some provider, though the tests speak plain HTTP")]
    let provider = rustls::crypto::ring::default_provider();
    provider.install_default().unwrap();
    let builder = Client::builder().no_proxy().redirect(Policy::none()).pool_max_idle_per_host(0);
    builder.timeout(PATIENCE).build().unwrap()
});

/// An anonymous caller, or a user with one token.
#[derive(Debug, Clone)]
pub struct Caller {
    address: String,
    pub name: String,
    token: Option<String>,
}

/// The ways to name one repository.
#[derive(Debug, Clone)]
pub struct Repo {
    pub id: i64,
    pub rid: String,
    /// `owner/name`.
    pub path: String,
}

impl Repo {
    /// The selection that [`Self::of`] reads.
    pub const FIELDS: &str = "id rid fullName";

    #[track_caller]
    pub fn of(value: &Value) -> Self {
        let id = value["id"].as_i64().unwrap_or_else(|| panic!("{value} is no repository"));
        Self { id, rid: text(&value["rid"]), path: text(&value["fullName"]) }
    }

    /// The same repository under another `owner/name`.
    pub fn at(&self, path: &str) -> Self {
        Self { path: path.to_owned(), ..self.clone() }
    }

    /// The root field that looks it up by name, with this selection.
    pub fn select(&self, selection: &str) -> String {
        lookup(&self.path, selection)
    }
}

fn lookup(path: &str, selection: &str) -> String {
    let (owner, name) = path.split_once('/').expect("owner/name");
    format!("repository(owner: {owner:?}, name: {name:?}) {{ {selection} }}")
}

impl Caller {
    pub(super) fn new(address: &str, name: &str, token: Option<String>) -> Self {
        Self { address: address.to_owned(), name: name.to_owned(), token }
    }

    /// The same user with another token.
    pub fn with_token(&self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self.clone() }
    }

    pub fn is_signed_in(&self) -> bool {
        self.token.is_some()
    }

    pub fn token(&self) -> &str {
        self.token.as_deref().expect("the caller is signed in")
    }

    /// A request with the caller's token. `target` is a path, or a URL that this server gave out.
    pub fn request(&self, method: Method, target: &str) -> RequestBuilder {
        let origin = format!("http://{}", self.address);
        let path = target.strip_prefix(&origin).unwrap_or(target);
        assert!(path.starts_with('/'), "{target} is not on {origin}");
        let request = CLIENT.request(method, format!("{origin}{path}"));
        match &self.token {
            Some(token) => request.bearer_auth(token),
            None => request,
        }
    }

    pub fn get(&self, target: &str) -> Response {
        self.request(Method::GET, target).send().unwrap()
    }

    /// The repository's address for git, with the caller's token in it.
    pub fn remote(&self, repo: &Repo) -> String {
        self.remote_at(&format!("{}.git", repo.path))
    }

    /// Like [`Self::remote`], for any path.
    pub fn remote_at(&self, path: &str) -> String {
        let login = self.token.as_ref().map(|token| format!("{}:{token}@", self.name));
        format!("http://{}{}/{path}", login.unwrap_or_default(), self.address)
    }

    /// Sends a whole GraphQL document.
    pub fn graphql(&self, document: &str, variables: Value) -> Reply {
        let body = json!({ "query": document, "variables": variables });
        Reply::of(self.request(Method::POST, "/query").json(&body))
    }

    /// Queries root fields, as in `me { username }`.
    pub fn query(&self, fields: &str) -> Reply {
        self.graphql(&format!("{{ {fields} }}"), json!({}))
    }

    /// Queries fields of a repository.
    pub fn read(&self, repo: &Repo, selection: &str) -> Reply {
        self.query(&repo.select(selection))
    }

    /// Runs a mutation, as in `revokeToken(id: 1) { id }`.
    pub fn mutate(&self, field: &str) -> Reply {
        self.graphql(&format!("mutation {{ {field} }}"), json!({}))
    }

    /// Runs a mutation in which `$id` stands for the repository.
    pub fn change(&self, repo: &Repo, field: &str) -> Reply {
        // An unused variable would make the document invalid.
        if !field.contains("$id") {
            return self.mutate(field);
        }
        self.graphql(&format!("mutation ($id: Int!) {{ {field} }}"), json!({ "id": repo.id }))
    }

    /// `updateRepository` with these members, as in `archived: true`.
    pub fn update(&self, repo: &Repo, input: &str) -> Reply {
        self.change(repo, &format!("updateRepository(id: $id, input: {{ {input} }}) {{ id }}"))
    }

    /// `setCollaborator`, with a role such as `WRITE`.
    pub fn grant(&self, repo: &Repo, user: &str, role: &str) -> Reply {
        let field = format!("setCollaborator(repoId: $id, username: {user:?}, role: {role})");
        self.change(repo, &format!("{field} {{ role }}"))
    }

    /// Creates `name` or `owner/name`, with a visibility such as `PUBLIC`.
    #[track_caller]
    pub fn create(&self, name: &str, visibility: &str) -> Repo {
        Repo::of(&self.try_create(name, visibility).value())
    }

    pub fn try_create(&self, name: &str, visibility: &str) -> Reply {
        let (owner, name) = name.split_once('/').unwrap_or((&self.name, name));
        let arguments = format!("owner: {owner:?}, name: {name:?}, visibility: {visibility}");
        self.mutate(&format!("createRepository({arguments}) {{ {} }}", Repo::FIELDS))
    }

    /// The repository at `owner/name`, if the caller sees one.
    #[track_caller]
    pub fn find(&self, path: &str) -> Option<Repo> {
        let found = self.query(&lookup(path, Repo::FIELDS)).value();
        (!found.is_null()).then(|| Repo::of(&found))
    }

    /// Follows the cursors of the one list in `field`, which takes `$cursor` and selects `cursor`
    /// and `results`. Each page is fetched when it is asked for.
    pub fn pages(&self, field: &str) -> impl Iterator<Item = Vec<Value>> {
        let document = format!("query ($cursor: Cursor) {{ {field} }}");
        let mut next = Some(Value::Null);
        iter::from_fn(move || {
            let data = self.graphql(&document, json!({ "cursor": next.take()? })).data();
            let page = page_in(&data).unwrap_or_else(|| panic!("{data} holds no page"));
            next = page.get("cursor").filter(|cursor| !cursor.is_null()).cloned();
            page["results"].as_array().cloned()
        })
    }

    /// The items of all [`Self::pages`], as one array.
    pub fn all(&self, field: &str) -> Value {
        self.pages(field).flatten().collect()
    }
}

fn page_in(value: &Value) -> Option<&Value> {
    let object = value.as_object()?;
    if object.contains_key("results") { Some(value) } else { object.values().find_map(page_in) }
}
