//! The rule that fields with one response key can be merged.
//!
//! The specification compares every pair of such fields. Comparing each with the first of its group
//! gives the same verdict without quadratic work.

use async_graphql::{
    ServerError,
    indexmap::{IndexMap, IndexSet},
    parser::types::{BaseType, Type},
};

use crate::graphql::{
    engine::{
        bounds::Budget,
        refusal::{Refusal, Result},
        syntax::ast::{Document, Field, Selection, SelectionKind},
        type_index::{Composite, TypeIndex, named},
    },
    errors,
};

pub struct Merging<'a> {
    pub types: &'a TypeIndex,
    pub document: &'a Document<'a>,
    pub selections: Budget,
    pub argument_bytes: Budget,
}

/// A field, with the type that it was selected on and the type that it has.
#[derive(Clone, Copy)]
struct Selected<'a> {
    field: &'a Field<'a>,
    parent: &'a Composite,
    ty: &'a Type,
}

type ByKey<'a> = IndexMap<&'a str, Vec<Selected<'a>>>;

impl<'a> Merging<'a> {
    /// The selections must have passed all other rules.
    pub fn check(&mut self, root: &'a Composite, selections: &'a [Selection<'a>]) -> Result<()> {
        let mut by_key = ByKey::new();
        self.collect(root, selections, &mut by_key)?;
        self.check_calls(&by_key)?;
        self.check_shapes(&by_key)
    }

    /// Fields that can apply to one object must have the same name and arguments.
    fn check_calls(&mut self, by_key: &ByKey<'a>) -> Result<()> {
        for group in by_key.values().flat_map(|fields| by_object_type(fields)) {
            for other in &group[1..] {
                let (first, other) = (group[0].field, other.field);
                self.argument_bytes.spend(other.arguments.length)?;
                if first.name != other.name {
                    let reason = format!("`{}` and `{}` differ", first.name, other.name);
                    return Err(conflict(first, other, &reason));
                }
                if first.arguments.values != other.arguments.values {
                    return Err(conflict(first, other, "their arguments differ"));
                }
            }
            let subfields = self.subfields(&group)?;
            self.check_calls(&subfields)?;
        }
        Ok(())
    }

    /// Fields must give values of one shape, even if they never apply to the same object.
    fn check_shapes(&mut self, by_key: &ByKey<'a>) -> Result<()> {
        for group in by_key.values() {
            // graphql-js leaves `__typename` out too.
            let mut typed = group.iter().filter(|it| it.field.name != "__typename");
            if let Some(first) = typed.next()
                && let Some(other) = typed.find(|other| !self.is_same_shape(first.ty, other.ty))
            {
                let reason = format!("their types {} and {} differ", first.ty, other.ty);
                return Err(conflict(first.field, other.field, &reason));
            }
            let subfields = self.subfields(group)?;
            self.check_shapes(&subfields)?;
        }
        Ok(())
    }

    fn is_same_shape(&self, a: &Type, b: &Type) -> bool {
        a.nullable == b.nullable
            && match (&a.base, &b.base) {
                (BaseType::List(a), BaseType::List(b)) => self.is_same_shape(a, b),
                (BaseType::Named(a), BaseType::Named(b)) => {
                    a == b || self.types.composite(a).and(self.types.composite(b)).is_some()
                }
                _ => false,
            }
    }

    fn subfields(&mut self, group: &[Selected<'a>]) -> Result<ByKey<'a>> {
        let mut by_key = ByKey::new();
        for Selected { field, ty, .. } in group {
            if let Some(parent) = self.types.composite(named(ty)) {
                self.collect(parent, &field.selections, &mut by_key)?;
            }
        }
        Ok(by_key)
    }

    fn collect(
        &mut self,
        parent: &'a Composite,
        selections: &'a [Selection<'a>],
        by_key: &mut ByKey<'a>,
    ) -> Result<()> {
        self.selections.spend(selections.len())?;
        for selection in selections {
            if let SelectionKind::Field(field) = &selection.kind {
                let selected = self.types.field(parent, field.name);
                let selected = selected.map(|it| Selected { field, parent, ty: &it.ty });
                by_key.entry(field.key).or_default().extend(selected);
            } else if let Some(fragment) = self.document.fragment(selection) {
                let condition = fragment.type_condition.and_then(|name| self.types.composite(name));
                self.collect(condition.unwrap_or(parent), &fragment.selections, by_key)?;
            }
        }
        Ok(())
    }
}

/// For each object type that some of `fields` were selected on: those, and the ones on interfaces.
fn by_object_type<'a>(fields: &[Selected<'a>]) -> Vec<Vec<Selected<'a>>> {
    let on_objects = fields.iter().filter(|it| !it.parent.is_interface);
    let objects = IndexSet::<_>::from_iter(on_objects.map(|it| &it.parent.name));
    if objects.len() <= 1 {
        return Vec::from_iter((!fields.is_empty()).then(|| fields.to_vec()));
    }
    let group = |object| {
        let applies = |it: &&Selected<'_>| it.parent.is_interface || &it.parent.name == object;
        fields.iter().filter(applies).copied().collect()
    };
    objects.into_iter().map(group).collect()
}

fn conflict(a: &Field<'_>, b: &Field<'_>, reason: &str) -> Refusal {
    let message = format!("the fields at `{}` conflict, since {reason}; give one an alias", a.key);
    let error = errors::of_document(None, message);
    Refusal::Invalid(vec![ServerError { locations: vec![a.pos, b.pos], ..error }])
}
