//! An executable document, as it was written.

use std::collections::HashMap;

use async_graphql::{
    Pos,
    parser::types::{OperationType, Type},
};

#[derive(Default)]
pub struct Document<'a> {
    pub operations: Vec<Operation<'a>>,
    pub fragments: HashMap<&'a str, Fragment<'a>>,
}

pub struct Operation<'a> {
    pub pos: Pos,
    pub kind: OperationType,
    pub name: Option<&'a str>,
    pub variables: Vec<VariableDefinition<'a>>,
    pub selections: Vec<Selection<'a>>,
}

pub struct VariableDefinition<'a> {
    pub pos: Pos,
    pub name: &'a str,
    pub ty: Type,
    pub default: Option<Literal<'a>>,
}

pub struct Fragment<'a> {
    pub pos: Pos,
    /// Only an inline fragment can lack one.
    pub type_condition: Option<&'a str>,
    pub selections: Vec<Selection<'a>>,
}

pub struct Selection<'a> {
    pub pos: Pos,
    pub directives: Vec<Directive<'a>>,
    pub kind: SelectionKind<'a>,
}

pub enum SelectionKind<'a> {
    Field(Field<'a>),
    Spread(&'a str),
    Inline(Fragment<'a>),
}

pub struct Field<'a> {
    pub pos: Pos,
    /// The alias, or else the name.
    pub key: &'a str,
    pub name: &'a str,
    pub arguments: Arguments<'a>,
    pub selections: Vec<Selection<'a>>,
}

pub struct Directive<'a> {
    pub pos: Pos,
    pub name: &'a str,
    pub arguments: Arguments<'a>,
}

#[derive(Default)]
pub struct Arguments<'a> {
    pub values: Members<'a>,
    /// The bytes that they take in the source, which bound the work of reading them.
    pub length: usize,
}

/// Sorted by name, so that lists that differ only in order are equal. No name occurs twice.
pub type Members<'a> = Vec<(&'a str, Literal<'a>)>;

#[derive(Debug, PartialEq)]
pub enum Literal<'a> {
    Variable(&'a str),
    Null,
    Boolean(bool),
    Int(&'a str),
    Float(&'a str),
    String(String),
    Enum(&'a str),
    List(Vec<Self>),
    Object(Members<'a>),
}

impl<'a> Document<'a> {
    /// The fragment that `selection` is or spreads.
    pub fn fragment<'d>(&'d self, selection: &'d Selection<'a>) -> Option<&'d Fragment<'a>> {
        match &selection.kind {
            SelectionKind::Field(_) => None,
            SelectionKind::Spread(name) => self.fragments.get(name),
            SelectionKind::Inline(fragment) => Some(fragment),
        }
    }
}
