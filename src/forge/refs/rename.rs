//! Renaming a branch, with HEAD and the rule that names it.
//!
//! git cannot make one ref and delete another so that a crash leaves both done or neither. So making
//! the new ref is the one step that decides, and settling the intent does the rest. Every writer
//! settles first, so none finds the new name without its rule.

use super::{
    RefWriter,
    change::{LockedRepo, Origin, RefChange, Rename},
};
use crate::{
    concurrency::Cancel,
    forge::{Caller, Repo, RepoKey, repos::audit::Audited},
    git::{self, BranchName, Reader, RefName, RefUpdate},
    model::{AccountId, Action, Conflict, Error, RefPattern, RepoId, Result, field, text::quoted},
    store::{Tx, entity::ref_rule},
};

impl RefWriter {
    /// Both names are short. Returns the ref under its new name.
    pub async fn rename_branch(
        &self,
        caller: &Caller,
        key: RepoKey<'_>,
        name: &str,
        new_name: &str,
    ) -> Result<(Repo, git::Ref)> {
        let repo = self.access.authorize(caller, key, Action::Push).await?;
        let from = BranchName::from(name);
        let to: BranchName = new_name.parse().map_err(|it: Error| it.for_field(field::NEW_NAME))?;
        to.require_short(field::NEW_NAME)?;
        let plan = move |git: &Reader| plan(git, &from, &to);
        let (renamed, updates) = repo.objects()?.read(&Cancel::default(), plan).await?;

        let objects = &repo.disk().objects();
        let origin = Origin::Rename;
        let change = RefChange { repo: &repo, origin, updates: &updates, options: &[], objects };
        let (locked, _) = self.begin(&change).await?;
        let created = locked.move_refs(&updates[..1]).await;
        self.finish(locked).await;
        created.map_err(|error| error.for_field(field::NEW_NAME))?;
        Ok((self.access.reload(self.database.read(), caller, repo.id).await?, renamed))
    }

    /// Gives the new name the rule that names exactly the old one, if there is one.
    pub(super) async fn move_rule(
        &self,
        tx: &Tx,
        repo: RepoId,
        actor: Option<AccountId>,
        rename: &Rename,
    ) -> Result<()> {
        let from = rename.deletion.name.to_string();
        let Some(row) = tx.ref_rule_row(repo, &from).await? else { return Ok(()) };
        let pattern: RefPattern = rename.creation.name.to_string().parse()?;
        let entry = Audited::RefRuleRenamed { from: &row.pattern, to: &pattern };
        entry.record(tx, actor, repo, self.clock.now()).await?;
        tx.update(ref_rule::Model { pattern, ..row }).await.map(drop)
    }
}

impl LockedRepo {
    /// If the new ref has been made, moves HEAD and then deletes the old ref, so that HEAD always
    /// names a branch. Returns whether it has been made. It is safe to repeat.
    pub(super) async fn complete_rename(&self, rename: &Rename) -> Result<bool> {
        let Rename { creation, deletion } = rename.clone();
        let inspect = move |git: &Reader| {
            let target = |name: &RefName| git.reference(name).map(|it| it.map(|it| it.target));
            let is_default = git.head()?.is_some_and(|head| head.name == *deletion.name);
            let is_made = target(&creation.name)? == creation.new;
            Ok((is_made, is_default, target(&deletion.name)? == deletion.old))
        };
        let (is_made, is_default, old_remains) =
            self.disk.objects().read(&Cancel::default(), inspect).await?;
        if !is_made {
            return Ok(false);
        }
        if is_default && let Some(branch) = rename.creation.name.branch() {
            self.disk.set_head(&self.lock, &branch).await?;
        }
        if old_remains {
            self.move_refs(std::slice::from_ref(&rename.deletion)).await?;
        }
        Ok(true)
    }
}

/// The new ref, and the updates in the order that [`Origin::Rename`] asks for.
fn plan(git: &Reader, from: &BranchName, to: &BranchName) -> Result<(git::Ref, [RefUpdate; 2])> {
    let Some(git::Ref { target, .. }) = git.reference(&from.to_ref())? else {
        // Only now, so that a branch with a doubled prefix can get a better name.
        from.require_short("name")?;
        return Err(Error::not_found(format!("branch {}", quoted(from))));
    };
    if git.reference(&to.to_ref())?.is_some() {
        let problem = format!("there is a branch {to:?} already; delete it or choose another name");
        return Err(Error::conflict(Conflict::NameTaken, problem));
    }
    if is_inside(from, to) || is_inside(to, from) {
        let problem = format!(
            "git cannot hold {from:?} and {to:?} at once, so a crash could lose the branch; \
             rename it to a third name first"
        );
        return Err(Error::invalid(field::NEW_NAME, problem));
    }
    let creation = RefUpdate { name: to.to_ref(), old: None, new: Some(target) };
    let deletion = RefUpdate { name: from.to_ref(), old: Some(target), new: None };
    deletion.check_as_push().map_err(|error| error.for_field("name"))?;
    Ok((git::Ref { name: to.to_ref().into(), target }, [creation, deletion]))
}

fn is_inside(name: &[u8], folder: &[u8]) -> bool {
    name.strip_prefix(folder).is_some_and(|rest| rest.starts_with(b"/"))
}
