//! The ways to make a repository.

use serde::Deserialize;
use utoipa::ToSchema;

use super::repository_reply::Repository;
use crate::{
    forge::{ImportSource, Init, NewRepo},
    model::{AccountId, Denial, Error, RepoName, Result, Visibility},
    rest::{
        call::Call,
        input::Body,
        lenient::{Flag, Names, Number, chosen, is_set},
        reply::Json,
    },
};

pub type Created = Json<Repository, 201>;

#[derive(Deserialize, ToSchema)]
pub struct NewRepository {
    name: String,
    description: Option<String>,
    /// `public`, `unlisted` or `private`.
    visibility: Option<String>,
    private: Option<Flag>,
    /// Make a first commit, with a README.
    auto_init: Option<Flag>,
    /// A README template, `Default` if none is named.
    readme: Option<String>,
    license_template: Option<String>,
    /// Gogs' key for `license_template`.
    license: Option<String>,
    gitignore_template: Option<Names>,
    /// Gogs' key for `gitignore_template`.
    gitignores: Option<Names>,
}

#[derive(Deserialize, ToSchema)]
pub struct Migration {
    /// An http(s) or git URL, or for a site admin a path on the server.
    clone_addr: String,
    auth_username: Option<String>,
    auth_password: Option<String>,
    /// Sent in place of `auth_password`.
    auth_token: Option<String>,
    /// The name of the new owner. It beats `uid`.
    repo_owner: Option<String>,
    /// The id of the new owner. The caller by default.
    uid: Option<Number>,
    repo_name: String,
    mirror: Option<Flag>,
    private: Option<Flag>,
    description: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct Generation {
    /// The caller by default.
    owner: Option<String>,
    name: String,
    description: Option<String>,
    visibility: Option<String>,
    private: Option<Flag>,
    /// Must be false: only the default branch is copied.
    include_all_branches: Option<Flag>,
}

/// A name as this dialect stores it.
pub fn repo_name(call: &Call, name: &str) -> Result<RepoName> {
    if call.is_gogs() { name.trim().parse() } else { name.trim().to_ascii_lowercase().parse() }
}

/// What `visibility` and `private` say together.
pub fn visibility(word: Option<String>, private: Option<Flag>) -> Result<Option<Visibility>> {
    let Some(word) = chosen(word) else {
        return Ok(
            private.map(|flag| if flag.0 { Visibility::Private } else { Visibility::Public })
        );
    };
    let named = word.parse()?;
    if private.is_some_and(|flag| flag.0 != (named == Visibility::Private)) {
        let problem = format!("private contradicts the visibility {named}; send one of the two");
        return Err(Error::invalid("private", problem));
    }
    Ok(Some(named))
}

fn usual_visibility(call: &Call) -> Visibility {
    if call.is_gogs() { Visibility::Public } else { Visibility::Private }
}

pub async fn for_user(call: Call, Body(new): Body<NewRepository>) -> Result<Created> {
    create(&call, None, new, usual_visibility(&call)).await
}

pub async fn in_organization(call: Call, Body(new): Body<NewRepository>) -> Result<Created> {
    if call.is_gogs() {
        return as_owner(call, Body(new)).await;
    }
    let org = call.organization().await?;
    create(&call, Some(org.name), new, Visibility::Private).await.map_err(|error| match error {
        Error::Forbidden { denial: Denial::Outsider, .. } => Error::not_found("organization"),
        other => other,
    })
}

/// Gogs' own path, which keeps Gogs' rules under both prefixes.
pub async fn as_owner(mut call: Call, Body(new): Body<NewRepository>) -> Result<Created> {
    let org = call.organization().await?;
    call.caller = call.forge.accounts.creator_under_owner_rule(&call.caller, &org).await?;
    create(&call, Some(org.name), new, Visibility::Public).await
}

async fn create(
    call: &Call,
    owner: Option<String>,
    new: NewRepository,
    usual: Visibility,
) -> Result<Created> {
    let repo = NewRepo {
        owner,
        name: repo_name(call, &new.name)?,
        description: new.description,
        visibility: visibility(new.visibility, new.private)?.unwrap_or(usual),
    };
    let (license_key, gitignore_key) = (
        if new.license_template.is_some() { "license_template" } else { "license" },
        if new.gitignore_template.is_some() { "gitignore_template" } else { "gitignores" },
    );
    let auto_init = is_set(new.auto_init);
    let init = Init {
        readme: auto_init.then(|| chosen(new.readme).unwrap_or_else(|| "Default".to_owned())),
        license: chosen(new.license_template.or(new.license)),
        gitignores: new.gitignore_template.or(new.gitignores).unwrap_or_default().0,
    };
    let created = if call.is_gogs() && !auto_init {
        call.forge.repos.create_repository(&call.caller, repo).await
    } else {
        call.forge.repos.create_initialized(&call.caller, repo, init).await
    };
    let repo = created.map_err(|error| {
        error.renaming("license", license_key).renaming("gitignores", gitignore_key)
    })?;
    Repository::of(call, &repo).await.map(Json)
}

/// Gogs' own path, which keeps Gogs' rules under both prefixes.
pub async fn migrate(mut call: Call, Body(migration): Body<Migration>) -> Result<Created> {
    let owner = match (chosen(migration.repo_owner), migration.uid.filter(|uid| uid.0 != 0)) {
        (Some(name), _) => {
            call.forge.accounts.owner_named(&name).await.map_err(|error| match error {
                Error::NotFound(_) => Error::invalid(
                    "repo_owner",
                    format!("no user or organization is named {name:?}"),
                ),
                other => other,
            })?
        }
        (None, Some(Number(id))) => {
            call.forge.accounts.owner_with_id(AccountId(id)).await?.ok_or_else(|| {
                Error::invalid("uid", format!("no user or organization has the id {id}"))
            })?
        }
        (None, None) => call.caller.require_user()?.clone(),
    };
    call.caller = call.forge.accounts.creator_under_owner_rule(&call.caller, &owner).await?;
    let new = NewRepo {
        owner: Some(owner.name),
        name: repo_name(&call, &migration.repo_name)
            .map_err(|error| error.for_field("repo_name"))?,
        description: migration.description,
        visibility: visibility(None, migration.private)?.unwrap_or(Visibility::Public),
    };
    let user = chosen(migration.auth_username);
    let credentials = match (user, chosen(migration.auth_token), chosen(migration.auth_password)) {
        (None, None, None) => None,
        // GitLab wants this user name beside a token, and other hosts take any.
        (user, Some(token), _) => Some((user.unwrap_or_else(|| "oauth2".to_owned()), token.into())),
        (user, None, password) => {
            Some((user.unwrap_or_default(), password.unwrap_or_default().into()))
        }
    };
    let mirror = is_set(migration.mirror);
    let source = ImportSource { address: migration.clone_addr, credentials, mirror };
    let repo = call.forge.imports.import(&call.caller, new, source, |_| {}).await?;
    Repository::of(&call, &repo).await.map(Json)
}

pub async fn generate(call: Call, Body(new): Body<Generation>) -> Result<Created> {
    if is_set(new.include_all_branches) {
        let problem = "a template gives its default branch alone; fork it to get all branches";
        return Err(Error::invalid("include_all_branches", problem));
    }
    let new = NewRepo {
        owner: chosen(new.owner),
        name: repo_name(&call, &new.name)?,
        description: new.description,
        visibility: visibility(new.visibility, new.private)?.unwrap_or(usual_visibility(&call)),
    };
    let repo = call.forge.repos.generate_repository(&call.caller, call.repo_key()?, new).await?;
    Repository::of(&call, &repo).await.map(Json)
}
