//! What an operation selects, with its fragments expanded, and what it would cost.
//!
//! The library's own estimate ignores page sizes below interfaces and expands fragments without
//! bound, so this one runs first.

use async_graphql::{
    Name, Request, ServerError, Value, Variables,
    indexmap::IndexMap,
    parser::types::{
        BaseType, ExecutableDocument, Field, OperationDefinition, OperationType, Selection,
        SelectionSet, Type,
    },
};

use super::{
    Refusal,
    syntax::{MAX_NAME, MAX_NESTING, too_deep},
    type_index::TypeIndex,
};
use crate::{
    graphql::session::too_costly,
    model::{Error, Limit, Limits, PageSize, Result},
};

/// A mutation waits for the disk, so it counts as this many fields.
const MUTATION_COST: u64 = 250;
/// Selections that a document may expand to. Some of the library's checks are quadratic in them.
const MAX_SELECTIONS: u64 = 10_000;

pub struct Plan {
    pub kind: OperationType,
    pub fields: Fields,
}

/// By response key, in the order of the query.
pub type Fields = IndexMap<Name, Planned>;

#[derive(Default)]
pub struct Planned {
    pub is_required: bool,
    /// For a list, whether its items must not be null.
    pub items_required: bool,
    pub fields: Fields,
}

impl Plan {
    /// Also fills in the defaults of `request`'s variables, which the library overlooks in
    /// `@skip` and `@include`.
    pub fn new(
        types: &TypeIndex,
        limits: &Limits,
        document: &ExecutableDocument,
        request: &mut Request,
    ) -> Result<Self, Refusal> {
        let wanted = request.operation_name.take().filter(|name| !name.is_empty());
        let is_wanted = |name: Option<&Name>| match &wanted {
            Some(wanted) => name.is_some_and(|name| name == wanted.as_str()),
            None => document.operations.iter().len() == 1,
        };
        let mut selections = 0;
        let mut chosen = None;
        // The library validates every operation, so every one must be bounded.
        for (name, operation) in document.operations.iter() {
            if is_wanted(name) {
                fill_defaults(&operation.node, &mut request.variables);
            }
            let variables = &request.variables;
            let mut walk = Walk {
                types,
                limits,
                document,
                variables,
                selections: &mut selections,
                nesting: 0,
            };
            let planned = walk.operation(&operation.node)?;
            chosen = is_wanted(name).then_some(planned).or(chosen);
        }
        let (plan, cost) = chosen.ok_or_else(|| match &wanted {
            Some(name) => malformed(format!("the document has no operation named {name:?}")),
            None => malformed("the document has several operations; choose one with operationName"),
        })?;
        request.operation_name = wanted;
        if cost > limits.query_cost { Err(too_costly(limits.query_cost).into()) } else { Ok(plan) }
    }
}

fn malformed(message: impl Into<String>) -> Refusal {
    Refusal::malformed(ServerError::new(message, None))
}

fn fill_defaults(operation: &OperationDefinition, variables: &mut Variables) {
    for definition in &operation.variable_definitions {
        if let Some(default) = &definition.node.default_value {
            variables
                .entry(definition.node.name.node.clone())
                .or_insert_with(|| default.node.clone());
        }
    }
}

struct Walk<'a> {
    types: &'a TypeIndex,
    limits: &'a Limits,
    document: &'a ExecutableDocument,
    variables: &'a Variables,
    selections: &'a mut u64,
    nesting: usize,
}

/// Where in the query a selection set stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    type_name: &'a str,
    depth: u64,
    /// The page size that the enclosing field asks for.
    page_size: u64,
}

impl<'a> Walk<'a> {
    fn operation(&mut self, operation: &'a OperationDefinition) -> Result<(Plan, u64), Refusal> {
        let type_name = match operation.ty {
            OperationType::Query => "Query",
            OperationType::Mutation => "Mutation",
            OperationType::Subscription => "Subscription",
        };
        let mut fields = Fields::new();
        let root = Place { type_name, depth: 1, page_size: 1 };
        let cost = self.selection_set(&operation.selection_set.node, root, &mut fields)?;
        Ok((Plan { kind: operation.ty, fields }, cost))
    }

    /// Adds what `set` selects to `fields`, and returns its cost.
    fn selection_set(
        &mut self,
        set: &'a SelectionSet,
        place: Place<'a>,
        fields: &mut Fields,
    ) -> Result<u64, Refusal> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(malformed("fragments nest too deeply, or one of them spreads itself"));
        }
        let mut cost = 0_u64;
        for selection in &set.items {
            *self.selections += 1;
            if *self.selections > MAX_SELECTIONS {
                let problem =
                    format!("the query expands to over {MAX_SELECTIONS} selections; split it up");
                return Err(Error::limit(Limit::QueryCost, problem).into());
            }
            cost = cost.saturating_add(self.selection(&selection.node, place, fields)?);
        }
        self.nesting -= 1;
        Ok(cost)
    }

    fn selection(
        &mut self,
        selection: &'a Selection,
        place: Place<'a>,
        fields: &mut Fields,
    ) -> Result<u64, Refusal> {
        let (condition, set) = match selection {
            Selection::Field(field) => return self.field(&field.node, place, fields),
            Selection::InlineFragment(fragment) => {
                (fragment.node.type_condition.as_ref(), &fragment.node.selection_set)
            }
            Selection::FragmentSpread(spread) => {
                match self.document.fragments.get(&spread.node.fragment_name.node) {
                    Some(fragment) => {
                        (Some(&fragment.node.type_condition), &fragment.node.selection_set)
                    }
                    // Validation will say so.
                    None => return Ok(0),
                }
            }
        };
        let type_name = condition.map_or(place.type_name, |condition| &condition.node.on.node);
        self.selection_set(&set.node, Place { type_name, ..place }, fields)
    }

    fn field(
        &mut self,
        field: &'a Field,
        place: Place<'a>,
        fields: &mut Fields,
    ) -> Result<u64, Refusal> {
        if place.depth > self.limits.query_depth {
            return Err(too_deep(self.limits).into());
        }
        let key = &field.response_key().node;
        if key.len() > MAX_NAME {
            return Err(malformed(format!("an alias has at most {MAX_NAME} characters")));
        }
        let ty = self.types.field(place.type_name, &field.name.node);
        let planned = fields.entry(key.clone()).or_default();
        planned.is_required = ty.is_some_and(|ty| !ty.nullable);
        planned.items_required =
            ty.is_some_and(|ty| matches!(&ty.base, BaseType::List(item) if !item.nullable));
        let inside = Place {
            type_name: ty.map_or("", named),
            depth: place.depth + 1,
            page_size: self.page_size(field),
        };
        let each = self.selection_set(&field.selection_set.node, inside, &mut planned.fields)?;
        let own = if place.type_name == "Mutation" { MUTATION_COST } else { 1 };
        Ok(each.saturating_mul(self.expected_items(field, place)).saturating_add(own))
    }

    /// How many objects a field is likely to give.
    fn expected_items(&self, field: &Field, place: Place<'_>) -> u64 {
        let is_introspection = place.type_name.is_empty() || place.type_name.starts_with("__");
        match (field.name.node.as_str(), is_introspection) {
            ("results", _) => place.page_size,
            ("objects", _) => match self.argument(field, "ids") {
                Some(Value::List(ids)) => ids.len() as u64,
                _ => 1,
            },
            ("parents", _)
            | ("args" | "inputFields" | "enumValues" | "interfaces" | "possibleTypes", true) => 2,
            ("fields" | "directives", true) => 10,
            ("types", true) => 100,
            _ => 1,
        }
    }

    fn page_size(&self, field: &Field) -> u64 {
        let count =
            self.argument(field, "count").filter(|count| *count != Value::Null).or_else(|| {
                let Value::Object(mut filter) = self.argument(field, "filter")? else {
                    return None;
                };
                filter.swap_remove("count")
            });
        let count = if let Some(Value::Number(count)) = count { count.as_i64() } else { None };
        count.map_or(PageSize::DEFAULT, PageSize::clamped).get() as u64
    }

    fn argument(&self, field: &Field, name: &str) -> Option<Value> {
        let lookup =
            |name: Name| Ok::<_, ()>(self.variables.get(&name).cloned().unwrap_or_default());
        field.get_argument(name)?.node.clone().into_const_with(lookup).ok()
    }
}

fn named(ty: &Type) -> &str {
    match &ty.base {
        BaseType::Named(name) => name,
        BaseType::List(item) => named(item),
    }
}
