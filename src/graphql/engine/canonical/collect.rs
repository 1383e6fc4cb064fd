//! The specification's `CollectFields`: which fields a selection asks of one object type.

use std::collections::HashSet;

use async_graphql::{Value, indexmap::IndexMap};

use super::variables::{FieldResult, VariableValues};
use crate::graphql::engine::{
    bounds::Budget,
    refusal::Result,
    syntax::ast::{Directive, Document, Field, Selection, SelectionKind},
    type_index::{Composite, TypeIndex},
};

/// By response key, in the order of the document. No list is empty.
pub type Collected<'a> = IndexMap<&'a str, Vec<&'a Field<'a>>>;

pub struct Collector<'a> {
    pub types: &'a TypeIndex,
    pub document: &'a Document<'a>,
    pub variables: VariableValues<'a>,
    pub selections: Budget,
}

impl<'a> Collector<'a> {
    pub fn collect(
        &mut self,
        object: &Composite,
        sets: &[&'a [Selection<'a>]],
    ) -> Result<FieldResult<Collected<'a>>> {
        let (mut collected, mut spread) = (Collected::new(), HashSet::new());
        let mut pending = Vec::from_iter(sets.iter().rev().map(|set| set.iter()));
        while let Some(set) = pending.last_mut() {
            let Some(selection) = set.next() else {
                pending.pop();
                continue;
            };
            self.selections.spend(1)?;
            match self.is_included(&selection.directives)? {
                Ok(true) => {}
                Ok(false) => continue,
                Err(error) => return Ok(Err(error)),
            }
            match &selection.kind {
                SelectionKind::Field(field) => collected.entry(field.key).or_default().push(field),
                SelectionKind::Spread(name) if !spread.insert(*name) => {}
                SelectionKind::Spread(_) | SelectionKind::Inline(_) => {
                    let fragment = self.document.fragment(selection);
                    let fragment = fragment.filter(|it| self.applies(it.type_condition, object));
                    pending.extend(fragment.map(|fragment| fragment.selections.iter()));
                }
            }
        }
        Ok(Ok(collected))
    }

    fn applies(&self, type_condition: Option<&str>, object: &Composite) -> bool {
        let condition = type_condition.and_then(|name| self.types.composite(name));
        condition.is_none_or(|condition| condition.possible_types.contains(&object.name))
    }

    fn is_included(&mut self, directives: &[Directive<'_>]) -> Result<FieldResult<bool>> {
        for (wanted, excluding) in [("skip", true), ("include", false)] {
            let Some(Directive { pos, name, arguments }) =
                directives.iter().find(|directive| directive.name == wanted)
            else {
                continue;
            };
            match self.variables.arguments(*pos, name, arguments, &self.types.condition)? {
                Ok(values) if values.get("if") == Some(&Value::Boolean(excluding)) => {
                    return Ok(Ok(false));
                }
                Ok(_) => {}
                Err(error) => return Ok(Err(error)),
            }
        }
        Ok(Ok(true))
    }
}
