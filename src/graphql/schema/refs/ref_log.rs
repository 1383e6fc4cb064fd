//! The ref log.

use async_graphql::{Context, Enum, Object};

use crate::{
    forge::{self, Repo},
    graphql::{
        schema::{
            User,
            paging::{Paged, Pager, split},
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{self, Result},
};

pub struct RefLogFields(pub Repo);

#[Object]
impl RefLogFields {
    /// Every move of its refs, newest first, for 90 days unless the server is set otherwise. Needs
    /// the WRITE role and OBJECTS:RO.
    async fn ref_log(
        &self,
        ctx: &Context<'_>,
        #[graphql(name = "ref", desc = "Only this ref: a full name, or a branch's or tag's own.")]
        name: Option<String>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 25 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Paged<RefLogEntry>> {
        let (refs, name) = (&Session::of(ctx)?.forge.refs, name.as_deref());
        let pager = Pager::new(ctx, cursor, count)?;
        let entries = async {
            let page = refs.ref_log(&self.0, name, pager.position, pager.size).await?;
            Ok(split(page, |entry| entry.id, RefLogEntry))
        };
        pager.fill(entries, refs.count_ref_log(&self.0, name)).await
    }
}

/// How somebody proved who they are.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::CredentialKind")]
enum CredentialKind {
    /// A personal token.
    Personal,
    /// A browser's sign-in.
    Session,
    /// A token that a user granted to an application.
    #[graphql(name = "OAUTH")]
    OAuth,
    /// A user's SSH key.
    UserKey,
    /// A repository's SSH key.
    DeployKey,
}

struct RefLogEntry(forge::RefLogEntry);

/// One move of one ref.
#[Object]
impl RefLogEntry {
    /// The ref's full name. A byte that is not UTF-8 is written as in `\xff`.
    #[graphql(name = "ref")]
    async fn name(&self) -> &str {
        &self.0.ref_name
    }

    /// What it named before. Null if it was created.
    async fn old_id(&self) -> Option<&str> {
        self.0.old_id.as_deref()
    }

    /// What it named afterwards. Null if it was deleted.
    async fn new_id(&self) -> Option<&str> {
        self.0.new_id.as_deref()
    }

    /// Whether it dropped commits or moved a tag. Creating or deleting a ref is not forced.
    async fn forced(&self) -> bool {
        self.0.forced
    }

    /// Who moved it. Null for a deploy key, a mirror's sync, or an account that is gone. Needs
    /// PROFILE:RO.
    async fn actor(&self, ctx: &Context<'_>) -> Result<Option<User>> {
        User::load(ctx, self.0.actor_id).await
    }

    /// Their username at the time. Needs PROFILE:RO.
    async fn actor_name(&self, ctx: &Context<'_>) -> Result<Option<&str>> {
        Session::of(ctx)?.caller.require_profiles()?;
        Ok(self.0.actor_name.as_deref())
    }

    /// What they used. Null for a mirror's sync.
    async fn credential(&self) -> Option<CredentialKind> {
        self.0.credential.map(CredentialKind::from)
    }

    /// The token's id, which its user can revoke it by.
    async fn token_id(&self) -> Option<i64> {
        self.0.token_id.map(|id| id.0)
    }

    /// The token's label at the time.
    async fn token_label(&self) -> Option<&str> {
        self.0.token_label.as_deref()
    }

    /// The name that an OAuth token's application had at the time.
    async fn application(&self) -> Option<&str> {
        self.0.application.as_deref()
    }

    /// The SSH key's SHA-256 fingerprint.
    async fn key_fingerprint(&self) -> Option<&str> {
        self.0.key_fingerprint.as_deref()
    }

    /// When it was recorded.
    async fn created(&self) -> Time {
        self.0.created.into()
    }
}
