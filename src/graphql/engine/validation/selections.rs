//! The rules for fields, fragments and directives, checked with every fragment expanded in place.

use std::collections::HashSet;

use async_graphql::{Pos, ServerError};

use super::variables::Variables;
use crate::{
    graphql::{
        engine::{
            bounds::{Budget, MAX_KEY, MAX_NESTING, too_deep},
            coercion,
            refusal::{Refusal, Result},
            syntax::ast::{
                Arguments, Directive, Document, Field, Fragment, Selection, SelectionKind,
            },
            type_index::{Composite, Inputs, TypeIndex, named},
        },
        errors,
    },
    model::Limits,
};

const MAX_ERRORS: usize = 20;

/// One walk over all operations of a document.
pub struct Walk<'a> {
    types: &'a TypeIndex,
    limits: &'a Limits,
    document: &'a Document<'a>,
    selections: Budget,
    argument_bytes: Budget,
    errors: Vec<ServerError>,
    /// The fragments that are being expanded, outermost first.
    spreading: Vec<&'a str>,
    pub used_fragments: HashSet<&'a str>,
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    parent: &'a Composite,
    /// In fields.
    depth: u64,
    /// In fields and fragments.
    nesting: usize,
}

impl<'a> Walk<'a> {
    pub fn new(types: &'a TypeIndex, limits: &'a Limits, document: &'a Document<'a>) -> Self {
        Self {
            types,
            limits,
            document,
            selections: Budget::selections(),
            argument_bytes: Budget::argument_bytes(limits.query_text),
            errors: Vec::new(),
            spreading: Vec::new(),
            used_fragments: HashSet::new(),
        }
    }

    pub fn check(
        &mut self,
        root: &'a Composite,
        selections: &'a [Selection<'a>],
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        self.selection_set(selections, Scope { parent: root, depth: 1, nesting: 1 }, variables)?;
        match std::mem::take(&mut self.errors) {
            errors if errors.is_empty() => Ok(()),
            errors => Err(Refusal::Invalid(errors)),
        }
    }

    fn selection_set(
        &mut self,
        selections: &'a [Selection<'a>],
        scope: Scope<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        self.selections.spend(selections.len())?;
        for selection in selections {
            if scope.nesting > MAX_NESTING {
                return Err(Refusal::invalid(selection.pos, "fragments nest too deeply"));
            }
            self.directives(&selection.directives, variables)?;
            let pos = selection.pos;
            match &selection.kind {
                SelectionKind::Field(field) => self.field(field, scope, variables)?,
                SelectionKind::Inline(fragment) => {
                    self.fragment(pos, fragment, scope, variables)?
                }
                SelectionKind::Spread(name) => self.spread(pos, name, scope, variables)?,
            }
        }
        Ok(())
    }

    fn field(
        &mut self,
        field: &'a Field<'a>,
        scope: Scope<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        let Field { pos, key, name, arguments, selections } = field;
        if scope.depth > self.limits.query_depth {
            return Err(too_deep(self.limits));
        }
        if key.len().max(name.len()) > MAX_KEY {
            return self
                .report(*pos, format!("a name or an alias has at most {MAX_KEY} characters"));
        }
        let Some(definition) = self.types.field(scope.parent, name) else {
            return self.report(*pos, format!("{} has no field `{name}`", scope.parent.name));
        };
        self.arguments(*pos, name, arguments, &definition.arguments, variables)?;
        let ty = &definition.ty;
        match (self.types.composite(named(ty)), selections.is_empty()) {
            (None, true) => Ok(()),
            (None, false) => self.report(*pos, format!("`{name}` of type {ty} has no subfields")),
            (Some(_), true) => self.report(*pos, format!("`{name}` of type {ty} needs subfields")),
            (Some(parent), false) => {
                let inside = Scope { parent, depth: scope.depth + 1, nesting: scope.nesting + 1 };
                self.selection_set(selections, inside, variables)
            }
        }
    }

    fn spread(
        &mut self,
        pos: Pos,
        name: &'a str,
        scope: Scope<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        self.argument_bytes.spend(name.len())?;
        let Some(fragment) = self.document.fragments.get(name) else {
            return self.report(pos, format!("there is no fragment `{name}`"));
        };
        if self.spreading.contains(&name) {
            return Err(Refusal::invalid(pos, format!("the fragment `{name}` spreads itself")));
        }
        self.used_fragments.insert(name);
        self.spreading.push(name);
        self.fragment(pos, fragment, scope, variables)?;
        self.spreading.pop();
        Ok(())
    }

    fn fragment(
        &mut self,
        pos: Pos,
        fragment: &'a Fragment<'a>,
        scope: Scope<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        let outer = scope.parent;
        let name = fragment.type_condition.unwrap_or(&outer.name);
        let Some(parent) = self.types.composite(name) else {
            return self
                .report(fragment.pos, format!("{name} is not an object type or an interface"));
        };
        if !parent.possible_types.iter().any(|object| outer.possible_types.contains(object)) {
            return self
                .report(pos, format!("a fragment on {name} never applies to {}", outer.name));
        }
        let inside = Scope { parent, nesting: scope.nesting + 1, ..scope };
        self.selection_set(&fragment.selections, inside, variables)
    }

    fn directives(
        &mut self,
        directives: &'a [Directive<'a>],
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        for (index, Directive { pos, name, arguments }) in directives.iter().enumerate() {
            if !matches!(*name, "skip" | "include") {
                return self.report(*pos, format!("the directive `@{name}` cannot be used here"));
            }
            if directives[..index].iter().any(|earlier| earlier.name == *name) {
                return self.report(*pos, format!("`@{name}` is given twice"));
            }
            self.arguments(*pos, name, arguments, &self.types.condition, variables)?;
        }
        Ok(())
    }

    fn arguments(
        &mut self,
        pos: Pos,
        owner: &str,
        arguments: &Arguments<'_>,
        inputs: &Inputs,
        variables: &mut Variables<'a>,
    ) -> Result<()> {
        self.argument_bytes.spend(arguments.length)?;
        let coerced = coercion::members(self.types, &arguments.values, inputs, &mut |name, at| {
            variables.use_at(name, at)
        });
        match coerced {
            Ok(_) => Ok(()),
            Err(mismatch) => {
                self.report(pos, mismatch.message(&format!("the arguments of `{owner}`")))
            }
        }
    }

    /// Notes an error, and lets the walk go on until there are too many.
    fn report(&mut self, pos: Pos, message: String) -> Result<()> {
        self.argument_bytes.spend(message.len())?;
        let error = errors::of_document(Some(pos), message);
        if !self.errors.contains(&error) {
            self.errors.push(error);
        }
        match self.errors.len() {
            MAX_ERRORS => Err(Refusal::Invalid(std::mem::take(&mut self.errors))),
            _ => Ok(()),
        }
    }
}
