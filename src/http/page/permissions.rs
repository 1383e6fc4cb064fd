//! Choosing what a token may do, and where: shared by consent and by making a token.

use maud::{Markup, html};

use super::{Browser, Form};
use crate::{
    forge::{RepoFilter, RepoKey, Start},
    model::{Action, Error, RepoId, Result, Scope, Scopes},
};

/// How many repositories are offered to tick. Others can be typed.
const OFFERED_REPOSITORIES: usize = 100;
const MAX_TYPED: usize = 100;

pub fn scope_description(scope: Scope) -> &'static str {
    match scope {
        Scope::ProfileRead => "See your profile and email address",
        Scope::ProfileWrite => "See and edit your profile, stars and watching",
        Scope::RepositoriesRead => "List your repositories, private ones too",
        Scope::RepositoriesWrite => "List, create, change and delete repositories",
        Scope::ObjectsRead => "Read code and history, private ones too",
        Scope::ObjectsWrite => "Read and push code and history",
        Scope::AclsRead => "See who has access to your repositories",
        Scope::AclsWrite => "See, give and take away access to your repositories",
        Scope::Admin => "Administer the whole site",
    }
}

/// A box for each scope within `offered`, so that RW can also be lowered to RO. `filled` is what
/// was sent before, or [`Form::with_scopes_checked`].
pub async fn permission_fields(
    browser: &Browser,
    offered: Scopes,
    filled: &Form,
) -> Result<Markup> {
    let filter = RepoFilter { with_role: true, ..RepoFilter::default() };
    let repos = browser.forge.access.repositories(
        &browser.caller,
        &filter,
        Start::Top,
        OFFERED_REPOSITORIES,
    );
    let repos = repos.await?;
    Ok(html! {
        fieldset.choices {
            legend { "Permissions" }
            @for scope in Scope::of_areas().filter(|scope| offered.has(*scope)) {
                label {
                    input type="checkbox" name="scope" value=(scope)
                        checked[filled.has("scope", scope.as_str())];
                    span { (scope_description(scope)) " " small.muted { (scope) } }
                }
            }
            @if offered == Scopes::NONE { p.muted { "Only your user name." } }
        }
        details open[!filled.text("repo").is_empty() || !filled.text("other_repos").is_empty()] {
            summary { "Limit it to chosen repositories" }
            p.muted { "With none chosen, it reaches all that you can." }
            fieldset.choices.scrolling aria-label="Repositories" {
                @for repo in &repos.items {
                    label {
                        input type="checkbox" name="repo" value=(repo.id)
                            checked[filled.has("repo", &repo.id.to_string())];
                        span { (repo.full_name()) }
                    }
                }
            }
            label {
                "Others, as owner/name with spaces between"
                input name="other_repos" value=(filled.text("other_repos"))
                    autocapitalize="none" spellcheck="false";
            }
        }
    })
}

impl Form {
    pub fn with_scopes_checked(scopes: Scopes) -> Self {
        Self(scopes.iter().map(|scope| ("scope".to_owned(), scope.to_string())).collect())
    }

    /// What was chosen in [`permission_fields`]. `None` for the repositories means all.
    pub async fn permissions(&self, browser: &Browser) -> Result<(Scopes, Option<Vec<RepoId>>)> {
        let scopes = self.all("scope").collect::<Vec<_>>().join(" ").parse()?;
        let ids = self.all("repo").map(|id| id.parse().map(RepoId));
        let mut ids: Vec<_> =
            ids.collect::<Result<_, _>>().map_err(|_| Error::not_found("repository"))?;
        let typed = self.text("other_repos").split([' ', ',']).filter(|name| !name.is_empty());
        let typed: Vec<_> = typed.collect();
        if typed.len() > MAX_TYPED {
            return Err(Error::invalid("other_repos", format!("type at most {MAX_TYPED} names")));
        }
        for full_name in typed {
            let (owner, name) = full_name.split_once('/').unwrap_or_default();
            let key = RepoKey::Name { owner, name };
            let repo =
                browser.forge.access.find(&browser.caller, key, Action::ReadMetadata).await?;
            let unknown = || Error::invalid("other_repos", format!("there is no {full_name:?}"));
            ids.push(repo.ok_or_else(unknown)?.id);
        }
        Ok((scopes, (!ids.is_empty()).then_some(ids)))
    }
}
