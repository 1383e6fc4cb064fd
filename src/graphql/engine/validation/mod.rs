//! The specification's validation rules, with graphql-js as their oracle in the tests.
//!
//! async-graphql's rules miss conflicts across fragments, and skip an argument that holds a variable
//! which was not sent. apollo-compiler's refuse what our released clients send: see `can_fit` and
//! [`coercion`](super::coercion).

mod merging;
mod selections;
mod variables;

use std::collections::HashSet;

use async_graphql::parser::types::OperationType;

use self::{merging::Merging, selections::Walk, variables::Variables};
use super::{
    bounds::Budget,
    refusal::{Refusal, Result},
    syntax::ast::{Directive, Document, Field, Literal, Operation, Selection, SelectionKind},
    type_index::TypeIndex,
};
use crate::model::Limits;

pub fn validate(types: &TypeIndex, limits: &Limits, document: &Document<'_>) -> Result<()> {
    check_operation_names(&document.operations)?;
    let mut walk = Walk::new(types, limits, document);
    let mut merging = Merging {
        types,
        document,
        selections: Budget::selections_by_type(),
        argument_bytes: Budget::argument_bytes(limits.query_text),
    };
    for operation in &document.operations {
        let (root, mut variables) = (types.root(operation.kind)?, Variables::of(types, operation)?);
        walk.check(root, &operation.selections, &mut variables)?;
        variables.check_all_used()?;
        merging.check(root, &operation.selections)?;
        if operation.kind == OperationType::Subscription {
            check_single_root_field(document, operation)?;
        }
    }
    let unused = document.fragments.iter().filter(|(name, _)| !walk.used_fragments.contains(*name));
    unused.min_by_key(|(_, fragment)| fragment.pos).map_or(Ok(()), |(name, fragment)| {
        Err(Refusal::invalid(fragment.pos, format!("the fragment `{name}` is never used")))
    })
}

fn check_operation_names(operations: &[Operation<'_>]) -> Result<()> {
    let mut names = HashSet::new();
    for operation in operations.iter().filter(|_| operations.len() > 1) {
        let problem = match operation.name {
            None => "an operation without a name must be the only one".to_owned(),
            Some(name) if !names.insert(name) => format!("two operations are named `{name}`"),
            Some(_) => continue,
        };
        return Err(Refusal::invalid(operation.pos, problem));
    }
    Ok(())
}

fn check_single_root_field(document: &Document<'_>, operation: &Operation<'_>) -> Result<()> {
    let mut fields = Vec::new();
    root_fields(document, &operation.selections, &mut fields);
    let is_extra = |field: &&&Field<'_>| field.key != fields[0].key || field.name.starts_with("__");
    fields.iter().find(is_extra).map_or(Ok(()), |field| {
        let problem = "a subscription selects one field at its root, and no introspection field";
        Err(Refusal::invalid(field.pos, problem))
    })
}

/// Leaves out the fields that are skipped whatever the variables are.
fn root_fields<'a>(
    document: &'a Document<'a>,
    selections: &'a [Selection<'a>],
    fields: &mut Vec<&'a Field<'a>>,
) {
    let excludes = |directive: &Directive<'_>| {
        directive.arguments.values == [("if", Literal::Boolean(directive.name == "skip"))]
    };
    for selection in selections.iter().filter(|it| !it.directives.iter().any(excludes)) {
        if let SelectionKind::Field(field) = &selection.kind {
            fields.push(field);
        } else if let Some(fragment) = document.fragment(selection) {
            root_fields(document, &fragment.selections, fields);
        }
    }
}
