//! Giving a response the shape that the GraphQL specification asks for.
//!
//! The library leaves a failed field out, where it should be null or, if it cannot be, should null
//! its nearest nullable ancestor. It also orders keys by when they finished, and turns an object
//! with no keys into null. All three are put right here, once, for every field.

use std::collections::HashMap;

use async_graphql::{
    Name, PathSegment, Pos, Positioned, Response, Value,
    indexmap::IndexMap,
    parser::types::{DocumentOperations, ExecutableDocument, Field, Selection, SelectionSet},
};

use super::plan::{Fields, Plan, Planned};

/// An alias that no plan holds, so [`conform`] drops it.
const FILLER: &str = "__filler";

/// Adds a field to each selection that might come out empty.
pub fn keep_objects_whole(document: &mut ExecutableDocument) {
    match &mut document.operations {
        DocumentOperations::Single(operation) => fill_below(&mut operation.node.selection_set.node),
        DocumentOperations::Multiple(operations) => {
            operations
                .values_mut()
                .for_each(|operation| fill_below(&mut operation.node.selection_set.node));
        }
    }
    document
        .fragments
        .values_mut()
        .for_each(|fragment| fill_below(&mut fragment.node.selection_set.node));
}

fn fill_below(set: &mut SelectionSet) {
    for selection in &mut set.items {
        match &mut selection.node {
            Selection::Field(field) => {
                let inner = &mut field.node.selection_set.node;
                fill_below(inner);
                let is_certain = |selection: &Positioned<Selection>| matches!(&selection.node, Selection::Field(field) if field.node.directives.is_empty());
                if !inner.items.is_empty() && !inner.items.iter().any(is_certain) {
                    inner.items.push(filler());
                }
            }
            Selection::InlineFragment(fragment) => {
                fill_below(&mut fragment.node.selection_set.node)
            }
            Selection::FragmentSpread(_) => {}
        }
    }
}

fn filler() -> Positioned<Selection> {
    fn nowhere<T>(node: T) -> Positioned<T> {
        Positioned::new(node, Pos::default())
    }
    nowhere(Selection::Field(nowhere(Field {
        alias: Some(nowhere(Name::new(FILLER))),
        name: nowhere(Name::new("__typename")),
        arguments: Vec::new(),
        directives: Vec::new(),
        selection_set: nowhere(SelectionSet::default()),
    })))
}

/// The paths of a response's errors, as a tree.
#[derive(Default)]
struct Failures<'a> {
    here: bool,
    fields: HashMap<&'a str, Self>,
    items: HashMap<usize, Self>,
}

pub fn conform(response: &mut Response, plan: &Plan) {
    let mut failures = Failures::default();
    for error in &response.errors {
        let failed = error.path.iter().fold(&mut failures, |node, segment| match segment {
            PathSegment::Field(key) => node.fields.entry(key).or_default(),
            PathSegment::Index(index) => node.items.entry(*index).or_default(),
        });
        failed.here = true;
    }
    let data = match std::mem::take(&mut response.data) {
        Value::Object(data) => data,
        _ => IndexMap::new(),
    };
    response.data = conform_object(data, &plan.fields, Some(&failures));
}

/// The object in the order of `fields`, or null if a required field of it failed.
fn conform_object(
    mut object: IndexMap<Name, Value>,
    fields: &Fields,
    failures: Option<&Failures<'_>>,
) -> Value {
    let failures_of = |key: &Name| failures.and_then(|failures| failures.fields.get(key.as_str()));
    if !object.keys().eq(fields.keys()) {
        // A key that is absent and did not fail was skipped, or is in a fragment on another type.
        let present = fields.keys().filter_map(|key| {
            let value = object.swap_remove(key).or_else(|| failures_of(key).map(|_| Value::Null));
            Some((key.clone(), value?))
        });
        object = present.collect();
    }
    let mut plans = fields.iter();
    for (key, value) in &mut object {
        let Some((_, planned)) = plans.find(|(planned, _)| *planned == key) else { break };
        *value = conform_value(std::mem::take(value), planned, failures_of(key));
        if planned.is_required && *value == Value::Null {
            return Value::Null;
        }
    }
    Value::Object(object)
}

fn conform_value(value: Value, planned: &Planned, failures: Option<&Failures<'_>>) -> Value {
    match value {
        Value::Object(object) => conform_object(object, &planned.fields, failures),
        // Every field of the object failed.
        Value::Null
            if failures.is_some_and(|failures| !failures.here && !failures.fields.is_empty()) =>
        {
            conform_object(IndexMap::new(), &planned.fields, failures)
        }
        Value::List(items) => {
            let items = items.into_iter().enumerate().map(|(index, item)| {
                let item = conform_value(
                    item,
                    planned,
                    failures.and_then(|failures| failures.items.get(&index)),
                );
                (!planned.items_required || item != Value::Null).then_some(item)
            });
            items.collect::<Option<_>>().map_or(Value::Null, Value::List)
        }
        scalar => scalar,
    }
}
