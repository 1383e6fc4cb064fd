//! The payloads of webhooks and subscriptions.

use std::sync::Arc;

use async_graphql::{Context, Enum, Interface, Object};

use crate::{
    forge::Event,
    git::{self, ObjectId, RefUpdate},
    graphql::{
        schema::{
            Release, Repository,
            accounts::types::Entity,
            content::{commit::Commit, git_source::Git, object::GitObject, status::CommitStatus},
            paging::{Paged, Pager, split},
            refs::reference::Ref,
            scalars::{Cursor, Time},
        },
        session::Session,
    },
    model::{self, Action, Error, EventKind, EventKinds, ReleaseChange, Result},
};

const LOG_SIZE: i64 = 50;

/// Something that happens to a repository.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "EventKind")]
pub enum WebhookEvent {
    /// It was created, or restored.
    #[graphql(name = "REPO_CREATED")]
    Created,
    /// It was changed, or pushed to.
    #[graphql(name = "REPO_UPDATE")]
    Updated,
    /// It was deleted.
    #[graphql(name = "REPO_DELETED")]
    Deleted,
    /// Its refs are about to move.
    #[graphql(name = "GIT_PRE_RECEIVE")]
    PreReceive,
    /// Its refs have moved.
    #[graphql(name = "GIT_POST_RECEIVE")]
    PostReceive,
    /// One of its commits has a new status.
    #[graphql(name = "COMMIT_STATUS")]
    Status,
    /// One of its releases was published, or changed since.
    Release,
}

pub fn kinds(events: Vec<WebhookEvent>) -> EventKinds {
    EventKinds(events.into_iter().map(Into::into).collect())
}

/// One event.
#[derive(Interface)]
#[graphql(
    field(name = "uuid", ty = "&str", desc = "Its id, which is the same for every subscriber."),
    field(name = "event", ty = "WebhookEvent", desc = "Its kind."),
    field(name = "date", ty = "Time", desc = "When it happened."),
    field(
        name = "cursor",
        ty = "Option<Cursor>",
        desc = "For the events after it, from the same repository or owner. Null in a webhook."
    )
)]
pub enum WebhookPayload {
    Repository(RepositoryEvent),
    Git(GitEvent),
    Status(StatusEvent),
    Release(ReleaseEvent),
}

impl From<Event> for WebhookPayload {
    fn from(event: Event) -> Self {
        match event.kind {
            EventKind::Created | EventKind::Updated | EventKind::Deleted => {
                RepositoryEvent(event).into()
            }
            EventKind::PreReceive | EventKind::PostReceive => GitEvent(event).into(),
            EventKind::Status => StatusEvent(event).into(),
            EventKind::Release => ReleaseEvent(event).into(),
        }
    }
}

/// Implements an event type's own fields together with those that all events share.
macro_rules! event_object {
    ($(#[$($doc:tt)*])* impl $type:ident { $($own:tt)* }) => {
        pub struct $type(Event);

        $(#[$($doc)*])*
        #[Object]
        impl $type {
            /// Its id, which is the same for every subscriber.
            pub async fn uuid(&self) -> &str {
                &self.0.uuid
            }

            /// Its kind.
            pub async fn event(&self) -> WebhookEvent {
                self.0.kind.into()
            }

            /// When it happened.
            pub async fn date(&self) -> Time {
                self.0.date.into()
            }

            /// For the events after it, from the same repository or owner. Null in a webhook.
            pub async fn cursor(&self) -> Option<Cursor> {
                self.0.cursor.clone().map(Cursor)
            }

            /// Its name, description and visibility are those of that moment. Needs REPOSITORIES:RO.
            async fn repository(&self) -> Result<Repository> {
                self.0.repo.require(Action::ReadMetadata)?;
                Ok(self.0.repo.clone().into())
            }

            $($own)*
        }
    };
}

event_object! {
    /// A repository was created, changed or deleted.
    impl RepositoryEvent {}
}

event_object! {
    /// Refs move, by a push or through the API.
    impl GitEvent {
        /// Who moved them; the owner, for a deploy key or a mirror. Needs PROFILE:RO.
        async fn pusher(&self) -> Result<Entity> {
            self.0.listener().require_profiles()?;
            Ok(self.0.pusher.clone().into())
        }

        /// One for each ref. Needs OBJECTS:RO.
        async fn updates(&self, ctx: &Context<'_>) -> Result<Vec<Option<UpdatedRef>>> {
            let git = Git::open(ctx, &self.0.repo)?;
            Session::of(ctx)?.charge_items(ctx, self.0.updates.len())?;
            let known = Arc::<[_]>::from(self.0.known.as_slice());
            let describe = |update: RefUpdate| {
                let forced = self.0.forced.contains(&update);
                Some(UpdatedRef { git: git.clone(), update, forced, known: known.clone() })
            };
            Ok(self.0.updates.iter().cloned().map(describe).collect())
        }

        /// What was given to `git push --push-option`.
        async fn push_options(&self) -> &[String] {
            &self.0.options
        }
    }
}

event_object! {
    /// A check reported of a commit.
    impl StatusEvent {
        /// What it reported, even if a later status has replaced that. Needs OBJECTS:RO.
        async fn status(&self, ctx: &Context<'_>) -> Result<CommitStatus> {
            let status = self.0.status.clone();
            let status = status.ok_or_else(|| Error::internal("a status event has no status"))?;
            Ok(CommitStatus(Git::open(ctx, &self.0.repo)?, status))
        }
    }
}

/// What happened to a release.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "model::ReleaseAction")]
enum ReleaseAction {
    /// It was made as a published one, or ceased to be a draft.
    Published,
    /// It was changed, and stays published.
    Edited,
    /// It became a draft again.
    Unpublished,
    /// It was deleted while it was published.
    Deleted,
}

event_object! {
    /// A release was published, or changed since. Drafts cause no event.
    impl ReleaseEvent {
        /// What happened.
        async fn action(&self) -> Result<ReleaseAction> {
            Ok(self.change()?.action.into())
        }

        /// The release's `id`.
        async fn release_id(&self) -> Result<i64> {
            Ok(self.change()?.id)
        }

        /// The release's tag at that moment.
        async fn tag(&self) -> Result<&str> {
            Ok(&self.change()?.tag)
        }

        /// The release as it is now. Null if it is deleted, or a draft that the caller cannot see.
        async fn release(&self, ctx: &Context<'_>) -> Result<Option<Release>> {
            Release::load(ctx, &self.0.repo, self.change()?.id).await
        }
    }
}

impl ReleaseEvent {
    fn change(&self) -> Result<&ReleaseChange> {
        self.0.release.as_ref().ok_or_else(|| Error::internal("a release event has no release"))
    }
}

pub struct UpdatedRef {
    git: Git,
    update: RefUpdate,
    forced: bool,
    /// Where the log ends if the ref is new.
    known: Arc<[ObjectId]>,
}

impl UpdatedRef {
    async fn object(&self, id: Option<ObjectId>) -> Result<Option<GitObject>> {
        let Some(id) = id else { return Ok(None) };
        GitObject::find(&self.git, id).await
    }
}

/// The update of one ref.
#[Object]
impl UpdatedRef {
    /// The ref's full name.
    async fn name(&self) -> String {
        self.update.name.to_string()
    }

    /// The ref after the move, or before it if it is deleted.
    #[graphql(name = "ref")]
    async fn reference(&self) -> Option<crate::graphql::schema::Reference> {
        let RefUpdate { name, old, new } = self.update.clone();
        Some(Ref::new(&self.git, git::Ref { name: name.into(), target: new.or(old)? }).into())
    }

    /// What it named before. Null if it is new, or that was purged.
    async fn old(&self) -> Result<Option<GitObject>> {
        self.object(self.update.old).await
    }

    /// What it names now. Null if it is deleted, or that was purged.
    #[graphql(name = "new")]
    async fn new_object(&self) -> Result<Option<GitObject>> {
        self.object(self.update.new).await
    }

    /// Whether it drops commits or moves a tag. Creating or deleting a ref is not forced.
    async fn forced(&self) -> bool {
        self.forced
    }

    /// The commits that it gained, as `git rev-list old..new`. For a new ref, those that no ref
    /// reached before. Null unless it now leads to a commit, and once an end of the range is purged.
    async fn log(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "From the page before.")] cursor: Option<Cursor>,
        #[graphql(desc = "The page size: 50 by default, at most 1,000.")] count: Option<i64>,
    ) -> Result<Option<Paged<Commit>>> {
        let content = self.git.content();
        let Some(range) = content.update_range(&self.update, &self.known).await? else {
            return Ok(None);
        };
        let count = count.or(cursor.is_none().then_some(LOG_SIZE));
        let pager = Pager::<usize>::new(ctx, cursor, count)?;
        let (skip, size) = (pager.position.unwrap_or_default(), pager.size);
        let commits = async {
            let page = content.range_ids(range.clone(), skip, size).await?;
            Ok(split(page, |_| skip.saturating_add(size), |commit| Commit::new(&self.git, commit)))
        };
        pager.fill(commits, content.count_range(range.clone())).await.map(Some)
    }

    /// From the old commit to the new, cut like `Commit.diff`. Null unless both ends are commits.
    async fn diff(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let max = Session::of(ctx)?.forge.limits().inline_patch;
        Ok(self.git.content().update_diff(&self.update, max).await?.map(|patch| patch.text))
    }
}
