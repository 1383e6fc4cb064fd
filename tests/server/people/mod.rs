//! People come and go: renames, email addresses, deletions, and bots' tokens.

mod deletion;
mod emails;
mod foreign_keys;
mod recipe;
mod renames;
mod tokens;

pub use self::deletion::assert_deletion_ends_everything;
use crate::support::*;

fn rename(caller: &Caller, name: &str, new_name: &str) -> Reply {
    let arguments = format!("name: {name:?}, newName: {new_name:?}");
    caller.mutate(&format!("renameAccount({arguments}) {{ canonicalName }}"))
}

fn delete(caller: &Caller, name: &str) -> Reply {
    caller.mutate(&format!("deleteAccount(name: {name:?})"))
}

fn works(caller: &Caller) -> bool {
    caller.query("currentToken { username }").is_ok()
}

/// Adds a new deploy key with this comment.
fn deploy(server: &Server, admin: &Caller, repo: &Repo, comment: &str) {
    let key = crate::ssh::Key::new(server, comment).public();
    let arguments = format!("repo: {:?}, mode: RW, key: {key:?}", repo.rid);
    admin.mutate(&format!("createDeployKey({arguments}) {{ rid }}")).value();
}
