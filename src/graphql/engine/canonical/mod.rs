//! The canonical form of an operation: the only kind of document that async-graphql is given.
//!
//! The library runs a repeated key twice, turns a variable that was not sent into null, loses the
//! path of an error below an interface, ignores a fragment at a subscription's root, and goes on with
//! a mutation after a non-null field has failed. None of that can happen to the canonical form:
//!
//! - It has no variables, directives or named fragments, and each key occurs once.
//! - Below an interface every field stands in a fragment, which makes the object's own resolver run.
//! - Each root field of a mutation is a step of its own.

mod collect;
mod cost;
mod nodes;
mod variables;

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use async_graphql::{
    Name, Pos, Variables,
    parser::types::{ExecutableDocument, OperationType},
};

use self::{
    collect::{Collected, Collector},
    cost::{Cost, PageLength},
    nodes::Node,
    variables::{FieldResult, VariableValues},
};
use super::{
    bounds::Budget,
    coercion::Object,
    plan::{Plan, PlannedField, TYPE_KEY},
    refusal::{Refusal, Result},
    syntax::ast::{self, Document, Field},
    type_index::{Composite, FieldDefinition, TypeIndex, named},
};
use crate::model::{Error, Limits};

/// One run of the library.
#[derive(Clone)]
pub struct Step {
    pub document: ExecutableDocument,
    pub plan: Arc<Plan>,
    /// About how much memory the two take.
    pub bytes: u64,
}

/// `operation` is one of `document`, which is valid.
pub fn canonicalize<'a>(
    types: &'a TypeIndex,
    limits: &Limits,
    document: &'a Document<'a>,
    operation: &'a ast::Operation<'a>,
    variables: Variables,
) -> Result<Vec<Step>> {
    let variables = VariableValues::coerce(types, limits, operation, variables)?;
    let collector =
        Collector { types, document, variables, selections: Budget::selections_by_type() };
    let (root, mut builder) = (types.root(operation.kind)?, Builder { types, collector });
    let groups = match (operation.kind, builder.collector.collect(root, &[&operation.selections])?)
    {
        (OperationType::Mutation, Ok(fields)) => {
            fields.into_iter().map(|field| Ok(Collected::from([field]))).collect()
        }
        (OperationType::Subscription, Ok(fields)) if fields.is_empty() => {
            return Err(Refusal::invalid(operation.pos, "the subscription's field is skipped"));
        }
        (_, fields) => vec![fields],
    };
    let sets = groups.into_iter().map(|it| builder.set(root, vec![(root, it)], PageLength::ONE));
    let sets = sets.collect::<Result<Vec<_>>>()?;
    sets.iter().map(|set| set.cost).sum::<Cost>().check(limits)?;
    let step = |set: Set| Step {
        document: nodes::document(operation.kind, set.nodes),
        plan: Arc::new(set.plan),
        bytes: set.cost.document_bytes,
    };
    Ok(sets.into_iter().map(step).collect())
}

struct Builder<'a> {
    types: &'a TypeIndex,
    collector: Collector<'a>,
}

/// A selection set in canonical form.
struct Set {
    nodes: Vec<Node>,
    plan: Plan,
    cost: Cost,
}

/// The fields of one key, merged.
struct Merged {
    /// `None` if it fails without running.
    node: Option<Node>,
    planned: Arc<PlannedField>,
    cost: Cost,
}

impl<'a> Builder<'a> {
    /// `by_type` has the fields for each possible type of `parent`.
    fn set(
        &mut self,
        parent: &'a Composite,
        by_type: Vec<(&'a Composite, FieldResult<Collected<'a>>)>,
        page: PageLength,
    ) -> Result<Set> {
        // What all types select alike is built once, or nested interfaces would multiply it.
        let alike = self.selected_alike(&by_type);
        let mut shared = HashMap::<&str, (Arc<PlannedField>, Cost)>::new();
        let (mut common, mut nodes) = (Vec::new(), Vec::new());
        let (mut plan, mut cost) = (Vec::with_capacity(by_type.len()), Cost::default());
        for (object, collected) in by_type {
            let (mut own, mut planned) = (Vec::new(), Vec::new());
            for (key, fields) in collected.iter().flatten() {
                if let Some(built) = shared.get(key) {
                    planned.push((built.0.clone(), built.1.for_another_type()));
                    continue;
                }
                let merged = self.merge(object, fields, page)?;
                if alike.contains(key) {
                    shared.insert(key, (merged.planned.clone(), merged.cost));
                    common.extend(merged.node);
                } else {
                    own.extend(merged.node);
                }
                planned.push((merged.planned, merged.cost));
            }
            cost = cost.max(planned.iter().map(|(_, cost)| *cost).sum());
            let planned = planned.into_iter().map(|(planned, _)| planned).collect();
            plan.push((object.name.clone(), collected.map(|_| planned)));
            match parent.is_interface {
                true if own.is_empty() => {}
                true => nodes.push(nodes::fragment(&object.name, own)),
                false => nodes = own,
            }
        }
        if !common.is_empty() {
            nodes.push(nodes::fragment(&parent.name, common));
        }
        // The library turns an object with no keys into null.
        if parent.is_interface || nodes.is_empty() {
            let key = Name::new(TYPE_KEY);
            nodes.push(nodes::field(Pos::default(), key, "__typename", Object::new(), Vec::new()));
        }
        Ok(Set { nodes, plan: Plan(plan), cost })
    }

    /// The keys for which several types all have the same fields, of the same type.
    fn selected_alike(
        &self,
        by_type: &[(&'a Composite, FieldResult<Collected<'a>>)],
    ) -> HashSet<&'a str> {
        let [(first, Ok(candidates)), _, ..] = by_type else { return HashSet::new() };
        let is_alike = |key: &str, fields: &[&'a Field<'a>]| {
            let type_on = |object| self.types.field(object, fields[0].name).map(|it| &it.ty);
            by_type.iter().all(|(object, collected)| {
                let theirs = collected.iter().filter_map(|it| it.get(key)).flatten();
                theirs.map(|it| it.pos).eq(fields.iter().map(|it| it.pos))
                    && type_on(object) == type_on(first)
            })
        };
        candidates.iter().filter(|(key, it)| is_alike(key, it)).map(|(key, _)| *key).collect()
    }

    fn merge(
        &mut self,
        object: &'a Composite,
        fields: &[&'a Field<'a>],
        page: PageLength,
    ) -> Result<Merged> {
        let Field { pos, key, name, arguments, .. } = fields[0];
        let unknown = || Error::internal(format!("{}.{name} passed validation", object.name));
        let FieldDefinition { ty, arguments: inputs } =
            self.types.field(object, name).ok_or_else(unknown)?;
        let key = Name::new(key);
        let planned = |value| Arc::new(PlannedField { key: key.clone(), ty: ty.clone(), value });
        let arguments = match self.collector.variables.arguments(*pos, name, arguments, inputs)? {
            Ok(arguments) => arguments,
            Err(error) => {
                let cost =
                    Cost::of_field(&object.name, name, &Object::new(), page, Cost::default());
                return Ok(Merged { node: None, planned: planned(Err(error)), cost });
            }
        };
        cost::check_strings(&object.name, name, &arguments)?;
        let (nodes, plan, each) = match self.types.composite(named(ty)) {
            Some(parent) => {
                let set = self.subfields(parent, fields, PageLength::asked_by(&arguments))?;
                (set.nodes, Some(set.plan), set.cost)
            }
            None => (Vec::new(), None, Cost::default()),
        };
        let gives_strings = self.types.takes_strings(named(ty));
        Ok(Merged {
            cost: Cost::of_field(&object.name, name, &arguments, page, each),
            planned: planned(Ok(plan)),
            node: Some(nodes::metered(
                nodes::field(*pos, key, name, arguments, nodes),
                gives_strings,
            )),
        })
    }

    fn subfields(
        &mut self,
        parent: &'a Composite,
        fields: &[&'a Field<'a>],
        page: PageLength,
    ) -> Result<Set> {
        let sets = Vec::from_iter(fields.iter().map(|field| &field.selections[..]));
        let types = self.types;
        let objects = parent.possible_types.iter().filter_map(|name| types.composite(name));
        let by_type = objects.map(|object| Ok((object, self.collector.collect(object, &sets)?)));
        let by_type = by_type.collect::<Result<_>>()?;
        self.set(parent, by_type, page)
    }
}
