//! Who may do what: one table of callers by operations, on a private and a public repository.
//!
//! To cover another interface, add an [`attempt::Attempt`] and rows to [`operations::OPERATIONS`].

mod attempt;
mod cast;
mod lists;
mod operations;
mod rest;

use self::{
    attempt::Outcome,
    cast::{BASE_ROLES, Cast, Level, Member},
    operations::{OPERATIONS, Operation},
};
use crate::support::*;

/// What the manual promises `member`, worked out without the server's own rule.
fn expected(member: &Member, operation: &Operation, visibility: &str) -> Outcome {
    let has_scopes = operation.scopes.split(' ').all(|scope| member.has_scope(scope));
    if member.is_anonymous() && (!has_scopes || operation.needs_user) {
        Outcome::SignIn
    } else if !has_scopes {
        Outcome::Scope
    } else if member.is_limited && operation.needs_unlimited_token {
        Outcome::Forbidden
    } else if visibility == "PRIVATE" && member.level == Level::Nobody {
        Outcome::Hidden
    } else if member.level < operation.level || operation.needs_ownership && member.is_steward() {
        if member.is_anonymous() { Outcome::SignIn } else { operation.attempt.role_too_low() }
    } else if operation.needs_membership && !member.is_insider() {
        Outcome::Forbidden
    } else {
        Outcome::Allowed
    }
}

fn check_table(visibility: &'static str, operations: &[Operation]) {
    let mut cast = Cast::new(visibility);
    let mut wrong = wrong_answers(&cast, operations);
    for (role, level) in BASE_ROLES {
        cast.raise_base_role(role, level);
        wrong.extend(wrong_answers(&cast, operations));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

fn wrong_answers(cast: &Cast, operations: &[Operation]) -> Vec<String> {
    let (visibility, base_role) = (cast.visibility, cast.base_role);
    let missing = Repo { id: 4242, ..cast.repo.at("acme/missing") };
    let mut wrong = Vec::new();
    for operation in operations {
        for member in &cast.members {
            let cell =
                format!("{visibility} / {base_role} / {} / {}", operation.name, member.title);
            let expected = expected(member, operation, visibility);
            let answer = operation.attempt.run(cast, &member.caller, &cast.repo);
            if !operation.attempt.shows(expected, &answer, member) {
                wrong.push(format!("{cell}: expected {expected:?}, got {answer:?}"));
            }
            if visibility == "PRIVATE" && member.level == Level::Nobody {
                let for_missing = operation.attempt.run(cast, &member.caller, &missing);
                if for_missing != answer {
                    wrong.push(format!("{cell}: {answer:?}, but if missing {for_missing:?}"));
                }
            }
            if answer.outcome == Outcome::Allowed {
                (operation.undo)(cast, &member.caller);
            }
        }
    }
    wrong
}

#[test]
fn on_a_private_repository() {
    check_table("PRIVATE", OPERATIONS);
}

#[test]
fn on_a_public_repository() {
    check_table("PUBLIC", OPERATIONS);
}
