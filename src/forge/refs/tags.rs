//! Makes tags.

use super::RefWriter;
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey},
    git::{NewTag, Reader, Ref, RefName, RefUpdate},
    model::{Action, Conflict, Error, Result},
};

pub struct TagRequest {
    /// Its short name.
    pub name: String,
    /// Any revision.
    pub target: String,
    /// Makes it an annotated tag.
    pub message: Option<String>,
}

impl RefWriter {
    /// It never moves a tag that exists. `cancel` stops the work until the pipeline begins.
    pub async fn create_tag(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        TagRequest { name, target, message }: TagRequest,
        cancel: &Cancel,
    ) -> Result<(Repo, Ref)> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        let full_name = RefName::for_new_tag(&name)?;
        if message.as_ref().is_some_and(|message| message.trim().is_empty()) {
            let problem = "the message is blank; leave it out for a lightweight tag";
            return Err(Error::invalid("message", problem));
        }
        let problem = format!("the tag {name:?} exists; choose another name, or use updateRefs");
        let taken = Error::conflict(Conflict::NameTaken, problem);
        let wanted = full_name.clone();
        let look_up = move |git: &Reader| {
            let target = git.unambiguous("target", &target)?;
            Ok((git.reference(&wanted)?.is_some(), git.require_object("target", &target)?))
        };
        let (exists, target) = repo.objects()?.read(cancel, look_up).await?;
        if exists {
            return Err(taken);
        }
        cancel.run(repo.disk().require_whole([target.id()])).await?;

        let quarantine = repo.disk().quarantine().await?;
        let id = match message {
            Some(message) => {
                let tag = NewTag { name, target, tagger: self.author(caller)?, message };
                quarantine.write_tag(&tag).await?
            }
            None => target.id(),
        };
        let updates = [RefUpdate { name: full_name.clone(), old: None, new: Some(id) }];
        match self.apply_for_caller(&repo, &updates, quarantine).await {
            Ok(repo) => Ok((repo, Ref { name: full_name.into(), target: id })),
            Err(Error::Conflict { reason: Conflict::RefChanged, .. }) => Err(taken),
            Err(error) => Err(error.renaming("ref", "name")),
        }
    }
}
