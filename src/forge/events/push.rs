//! A change of refs, as its intent and its event store it. Fields may only be added, with defaults.

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use serde::{Deserialize, Serialize};

use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo},
    git::{Objects, Reader, RefUpdate},
    model::{AccountId, CredentialKind, Result, TokenId},
    store::Db,
};

/// A change of refs, by any means.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::forge) struct Push {
    /// `None` for a deploy key or a mirror's sync, which count as the owner.
    #[serde(default)]
    pub pusher: Option<AccountId>,
    /// As it was then, for when the account is gone.
    #[serde(default)]
    pub pusher_name: Option<String>,
    pub updates: Vec<RefUpdate>,
    /// From `git push --push-option`.
    #[serde(default)]
    pub options: Vec<String>,
    /// The commits at which the logs of new refs end, because some ref reached them before.
    #[serde(default)]
    pub known: Vec<String>,
    /// Set for a token for chosen refs, which must not come to choose the default branch.
    #[serde(default)]
    pub keeps_head: bool,
    #[serde(default)]
    pub forced: ForcedRefs,
    /// For the ref log, and so not kept in the event.
    #[serde(default)]
    pub credential: Option<Credential>,
}

/// The refs of one push whose updates are forced.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ForcedRefs(BTreeSet<String>);

/// What a push was made with. It is a copy, since the token, key or account may go.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::forge) struct Credential {
    pub kind: CredentialKind,
    pub username: Option<String>,
    pub token_id: Option<TokenId>,
    pub token_label: Option<String>,
    /// The name of an OAuth token's client.
    pub application: Option<String>,
    pub key_fingerprint: Option<String>,
}

impl Push {
    pub fn by(repo: &Repo, updates: Vec<RefUpdate>) -> Self {
        Self {
            pusher: repo.caller().user().map(|user| user.id),
            pusher_name: repo.caller().user().map(|user| user.name.clone()),
            updates,
            keeps_head: repo.caller().rights().refs.is_some(),
            ..Self::default()
        }
    }

    /// Fills in [`Self::known`], before any ref moves. `objects` must see the new commits.
    pub async fn with_known_history(self, objects: &Objects) -> Self {
        let created = self.updates.iter().filter(|update| update.old.is_none());
        let targets: Vec<_> = created.filter_map(|update| update.new).collect();
        if targets.is_empty() {
            return self;
        }
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        match objects.read_heavy(&cancel, move |git| git.known_history(&targets)).await {
            Ok(known) => Self { known: known.iter().map(ToString::to_string).collect(), ..self },
            // Whether a push with a broken history is refused is for git to say.
            Err(error) => {
                tracing::warn!(cause = error.detail(), "cannot tell which commits are new");
                self
            }
        }
    }
}

impl ForcedRefs {
    /// `objects` must see the new commits. An update counts as forced if its history is broken, or
    /// if those before it have used up `time`.
    pub(in crate::forge) async fn among(
        updates: &[RefUpdate],
        objects: &Objects,
        time: Duration,
    ) -> Result<Self> {
        let moves = updates.iter().filter(|update| update.old.is_some() && update.new.is_some());
        let moves: Vec<_> = moves.cloned().collect();
        let cancel = Cancel::default();
        let _stop_reading = cancel.on_drop();
        let needs_no_walk = match moves.as_slice() {
            [] => true,
            // A commit through the API should not wait for the lane of walks.
            [only] => {
                let only = only.clone();
                objects.read(&cancel, move |git| Ok(adds_one_commit(git, &only))).await?
            }
            _ => false,
        };
        if needs_no_walk {
            return Ok(Self::default());
        }
        let find = move |git: &Reader| {
            let start = Instant::now();
            let is_forced = |update: &&RefUpdate| {
                start.elapsed() > time || git.is_forced(update).unwrap_or(true)
            };
            Ok(Self(moves.iter().filter(is_forced).map(|update| update.name.escaped()).collect()))
        };
        objects.read_heavy(&cancel, find).await
    }

    pub fn contains(&self, update: &RefUpdate) -> bool {
        self.0.contains(&update.name.escaped())
    }
}

/// Whether `update` moves a branch to a child of its tip.
fn adds_one_commit(git: &Reader, update: &RefUpdate) -> bool {
    let is_child = |(old, new)| git.commit(new).is_ok_and(|new| new.parents.contains(&old));
    update.name.branch().is_some() && update.old.zip(update.new).is_some_and(is_child)
}

impl Credential {
    /// `None` for the server itself, which has neither a token nor a key.
    pub async fn of(db: &Db, caller: &Caller) -> Result<Option<Self>> {
        let (token, key) = (caller.token(), caller.key_fingerprint());
        let kind = caller.rights().credential.filter(|_| token.is_some() || key.is_some());
        let Some(kind) = kind else { return Ok(None) };
        let client = match token.and_then(|token| token.grant_id) {
            Some(grant) => db.client_of_grant(grant).await?,
            None => None,
        };
        Ok(Some(Self {
            kind,
            username: caller.user().map(|user| user.name.clone()),
            token_id: token.map(|token| token.id),
            token_label: token.and_then(|token| token.label.clone()),
            application: client.map(|client| client.name),
            key_fingerprint: key.map(str::to_owned),
        }))
    }
}
