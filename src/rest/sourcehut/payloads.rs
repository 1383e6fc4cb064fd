//! What webhooks made through REST are sent.

use serde_json::{Map, Value, json};

use super::{git_data::Commit, repositories::Repository, users::ShortUser};
use crate::{
    concurrency::Cancel,
    forge::Event,
    git::{Object, ObjectId, Reader, RefUpdate},
    model::{EventKind, Result},
};

pub async fn payload(event: Event) -> Result<String> {
    let payload = match event.kind {
        EventKind::Created | EventKind::Updated => json!(Repository::from(&event.repo)),
        EventKind::Deleted => json!({ "id": event.repo.id }),
        EventKind::PreReceive | EventKind::PostReceive => push(event).await?,
    };
    Ok(payload.to_string())
}

async fn push(event: Event) -> Result<Value> {
    let Event { uuid, repo, pusher, updates, options, .. } = event;
    let describe = move |git: &Reader| updates.iter().map(|update| moved(git, update)).collect();
    let refs: Vec<_> = repo.objects()?.read_heavy(&Cancel::default(), describe).await?;
    let options = options.iter().map(|option| option.split_once('=').unwrap_or((option, "")));
    let options: Map<_, _> = options.map(|(key, value)| (key.to_owned(), value.into())).collect();
    Ok(
        json!({ "push": uuid, "push-options": options, "pusher": ShortUser::from(&pusher), "refs": refs }),
    )
}

fn moved(git: &Reader, update: &RefUpdate) -> Result<Value> {
    let commit = |id: Option<ObjectId>| -> Result<_> {
        let id = id.map_or(Ok(None), |id| git.peel_to_commit(id))?;
        id.map(|id| git.commit(id).map(|commit| Commit::from(&*commit))).transpose()
    };
    let tag = match update.new.map_or(Ok(None), |id| git.object(id))? {
        Some(Object::Tag { id, .. }) => {
            let tag = git.tag(id)?;
            json!({ "name": tag.name, "message": tag.message })
        }
        _ => Value::Null,
    };
    let (name, old, new) = (update.name.to_string(), commit(update.old)?, commit(update.new)?);
    Ok(json!({ "name": name, "annotated_tag": tag, "old": old, "new": new }))
}
