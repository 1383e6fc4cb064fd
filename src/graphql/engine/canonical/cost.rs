//! Estimating what an operation would cost, before it runs.
//!
//! async-graphql's own estimate ignores page sizes below interfaces.

use std::iter::Sum;

use async_graphql::Value;

use super::variables::size;
use crate::{
    graphql::{
        engine::{bounds::Budget, coercion::Object, refusal::Result},
        session::too_costly,
    },
    model::{Error, Limit, Limits, PageSize},
};

/// A mutation waits for the disk, so it counts as this many fields.
const MUTATION_COST: u64 = 250;
/// The bytes of arguments that the cost of one field covers.
const FREE_ARGUMENT_BYTES: u64 = 512;
/// About what a field takes in the canonical form and its plan.
const FIELD_BYTES: u64 = 512;
/// As long as a URL, which bounds the same paths and revisions in REST.
const MAX_STRING_TO_READ: usize = 64 << 10;

#[derive(Clone, Copy, Default)]
pub struct Cost {
    fields: u64,
    /// Each run of a resolver gets a copy of its arguments.
    argument_bytes: u64,
    /// The memory that the canonical form itself takes.
    pub document_bytes: u64,
}

/// How many items a field's `results` holds.
#[derive(Clone, Copy)]
pub struct PageLength {
    likely: u64,
    most: u64,
}

impl PageLength {
    pub const ONE: Self = Self { likely: 1, most: 1 };

    pub fn asked_by(arguments: &Object) -> Self {
        let in_filter = || match arguments.get("filter")? {
            Value::Object(filter) => filter.get("count"),
            _ => None,
        };
        let count = arguments.get("count").filter(|it| **it != Value::Null).or_else(in_filter);
        let count = if let Some(Value::Number(count)) = count { count.as_i64() } else { None };
        let likely = count.map_or(PageSize::DEFAULT, PageSize::clamped).get() as u64;
        // A cursor remembers its page size.
        let has_cursor = arguments.get("cursor").is_some_and(|it| *it != Value::Null);
        Self { likely, most: if has_cursor { PageSize::MAX.get() as u64 } else { likely } }
    }

    fn exactly(count: u64) -> Self {
        Self { likely: count, most: count }
    }
}

impl Cost {
    /// `page` is what the enclosing field asks for, and `each` the cost of this field's subfields.
    pub fn of_field(
        parent: &str,
        name: &str,
        arguments: &Object,
        page: PageLength,
        each: Self,
    ) -> Self {
        let items = match (name, arguments.get("ids"), parent.starts_with("__")) {
            ("results", ..) => page,
            ("objects", Some(Value::List(ids)), _) => PageLength::exactly(ids.len() as u64),
            ("parents", ..)
            | ("args" | "inputFields" | "enumValues" | "interfaces" | "possibleTypes", _, true) => {
                PageLength::exactly(2)
            }
            ("fields" | "directives", _, true) => PageLength::exactly(10),
            ("types", _, true) => PageLength::exactly(100),
            _ => PageLength::ONE,
        };
        let argument_bytes = arguments.values().map(size).sum::<u64>();
        let own = Self {
            fields: if parent == "Mutation" { MUTATION_COST } else { 1 },
            argument_bytes: argument_bytes.saturating_sub(FREE_ARGUMENT_BYTES),
            document_bytes: FIELD_BYTES + argument_bytes,
        };
        let inside = Self {
            fields: each.fields.saturating_mul(items.likely),
            argument_bytes: each.argument_bytes.saturating_mul(items.most),
            ..each
        };
        [own, inside].into_iter().sum()
    }

    /// For two types, of which an object has one. The document holds the fields of both.
    pub fn max(self, other: Self) -> Self {
        Self {
            fields: self.fields.max(other.fields),
            argument_bytes: self.argument_bytes.max(other.argument_bytes),
            document_bytes: self.document_bytes.saturating_add(other.document_bytes),
        }
    }

    /// The cost of a field that the document holds already.
    pub fn for_another_type(self) -> Self {
        Self { document_bytes: 0, ..self }
    }

    pub fn check(self, limits: &Limits) -> Result<()> {
        if self.fields > limits.query_cost {
            return Err(too_costly(limits.query_cost).into());
        }
        Budget::argument_bytes(limits.graphql_body).spend(self.argument_bytes)
    }
}

/// Only a mutation takes content. Any other long string would be a path, a name or a pattern.
pub fn check_strings(parent: &str, name: &str, arguments: &Object) -> Result<()> {
    fn is_too_long(value: &Value) -> bool {
        match value {
            Value::String(text) => text.len() > MAX_STRING_TO_READ,
            Value::List(items) => items.iter().any(is_too_long),
            Value::Object(members) => members.values().any(is_too_long),
            _ => false,
        }
    }
    if parent != "Mutation" && arguments.values().any(is_too_long) {
        let problem = format!("`{name}` is given a string of over {MAX_STRING_TO_READ} bytes");
        return Err(Error::limit(Limit::QueryCost, problem).into());
    }
    Ok(())
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), |sum, cost| Self {
            fields: sum.fields.saturating_add(cost.fields),
            argument_bytes: sum.argument_bytes.saturating_add(cost.argument_bytes),
            document_bytes: sum.document_bytes.saturating_add(cost.document_bytes),
        })
    }
}
