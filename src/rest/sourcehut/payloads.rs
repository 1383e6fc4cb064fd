//! What webhooks made through REST are sent.

use serde_json::{Map, Value, json};

use super::{git_data::Commit, repositories::Repository, users::ShortUser};
use crate::{
    concurrency::Cancel,
    forge::{Event, PeeledUpdate},
    model::{Error, EventKind, Result},
};

pub async fn payload(event: Event) -> Result<String> {
    let payload = match event.kind {
        EventKind::Created | EventKind::Updated => json!(Repository::from(&event.repo)),
        EventKind::Deleted => json!({ "id": event.repo.id }),
        EventKind::PreReceive | EventKind::PostReceive => push(event).await?,
        EventKind::Status | EventKind::Release => {
            return Err(Error::internal("no REST webhook subscribes to statuses or releases"));
        }
    };
    Ok(payload.to_string())
}

async fn push(event: Event) -> Result<Value> {
    let Event { uuid, repo, pusher, updates, options, .. } = event;
    let content = repo.content(&Cancel::default())?;
    let refs: Vec<_> = content.peel_updates(updates).await?.into_iter().map(updated_ref).collect();
    let options = options.iter().map(|option| option.split_once('=').unwrap_or((option, "")));
    let options: Map<_, _> = options.map(|(key, value)| (key.to_owned(), value.into())).collect();
    Ok(
        json!({ "push": uuid, "push-options": options, "pusher": ShortUser::from(&pusher), "refs": refs }),
    )
}

fn updated_ref(PeeledUpdate { name, old, new, tag }: PeeledUpdate) -> Value {
    let tag = tag.map(|tag| json!({ "name": tag.name, "message": tag.message }));
    let (old, new) = (old.as_deref().map(Commit::from), new.as_deref().map(Commit::from));
    json!({ "name": name.to_string(), "annotated_tag": tag, "old": old, "new": new })
}
