//! Other hosts that a repository is pushed to.

use async_graphql::{Context, Object, SimpleObject};

use crate::{
    forge::{self, Repo},
    graphql::{schema::scalars::Time, session::Session},
    model::Result,
};

/// Another host whose branches, tags and notes are kept equal to a repository's.
#[derive(SimpleObject)]
pub struct PushMirror {
    /// Its address, without credentials.
    url: String,
    /// When it was added.
    created: Time,
    /// When a push last succeeded.
    last_pushed: Option<Time>,
    /// Why the latest push failed. Null if it succeeded.
    last_error: Option<String>,
}

impl From<forge::PushMirror> for PushMirror {
    fn from(mirror: forge::PushMirror) -> Self {
        Self {
            url: mirror.address,
            created: mirror.created.into(),
            last_pushed: mirror.last_pushed.map(Time::from),
            last_error: mirror.last_error,
        }
    }
}

pub struct PushMirrorFields(pub Repo);

#[Object]
impl PushMirrorFields {
    /// The hosts that it is pushed to, oldest first. Needs the ADMIN role and ACLS:RO.
    async fn push_mirrors(&self, ctx: &Context<'_>) -> Result<Vec<PushMirror>> {
        let all = Session::of(ctx)?.loaders().push_mirrors.load(&self.0).await?.transpose()?;
        Ok(all.into_iter().flatten().map(Into::into).collect())
    }
}
