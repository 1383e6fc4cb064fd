//! Building the nodes of async-graphql's syntax tree.

use std::collections::HashMap;

use async_graphql::{
    Name, Pos, Positioned,
    parser::types::{
        Directive, DocumentOperations, ExecutableDocument, Field, InlineFragment,
        OperationDefinition, OperationType, Selection, SelectionSet, TypeCondition,
    },
};

use crate::graphql::engine::{Metered, coercion::Object};

pub type Node = Positioned<Selection>;

pub fn document(ty: OperationType, selections: Vec<Node>) -> ExecutableDocument {
    let operation = OperationDefinition {
        ty,
        variable_definitions: Vec::new(),
        directives: Vec::new(),
        selection_set: selection_set(selections),
    };
    let operations = DocumentOperations::Single(nowhere(operation));
    ExecutableDocument { operations, fragments: HashMap::new() }
}

pub fn field(pos: Pos, key: Name, name: &str, arguments: Object, selections: Vec<Node>) -> Node {
    let argument = |(name, value): (_, async_graphql::Value)| {
        (nowhere(name), Positioned::new(value.into_value(), pos))
    };
    let field = Field {
        name: nowhere(if key == name { key.clone() } else { Name::new(name) }),
        alias: Some(nowhere(key)),
        arguments: arguments.into_iter().map(argument).collect(),
        directives: Vec::new(),
        selection_set: selection_set(selections),
    };
    nowhere(Selection::Field(Positioned::new(field, pos)))
}

pub fn metered(mut field: Node, is_metered: bool) -> Node {
    let directive = || Directive { name: nowhere(Name::new(Metered::NAME)), arguments: Vec::new() };
    field.node.directives_mut().extend(is_metered.then(|| nowhere(directive())));
    field
}

pub fn fragment(on: &Name, selections: Vec<Node>) -> Node {
    nowhere(Selection::InlineFragment(nowhere(InlineFragment {
        type_condition: Some(nowhere(TypeCondition { on: nowhere(on.clone()) })),
        directives: Vec::new(),
        selection_set: selection_set(selections),
    })))
}

fn selection_set(items: Vec<Node>) -> Positioned<SelectionSet> {
    nowhere(SelectionSet { items })
}

fn nowhere<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}
