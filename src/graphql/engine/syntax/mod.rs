//! Parsing an executable document.
//!
//! async-graphql's parser misreads escapes, refuses spaces inside a type, keeps only the last of two
//! equal keys and recurses without bound. The stable apollo-parser refuses the same escapes.

pub mod ast;
mod lexer;
mod strings;

use std::mem;

use async_graphql::{
    Name, Pos,
    parser::types::{BaseType, OperationType, Type},
};

use self::{
    ast::{
        Arguments, Directive, Document, Field, Fragment, Literal, Members, Operation, Selection,
        SelectionKind, VariableDefinition,
    },
    lexer::{Lexer, Token},
};
use super::{
    bounds::{MAX_NESTING, too_deep},
    refusal::{Refusal, Result},
};
use crate::model::{Error, Limit, Limits};

pub fn parse<'a>(text: &'a str, limits: &'a Limits) -> Result<Document<'a>> {
    if text.len() as u64 > limits.query_text {
        let problem =
            format!("the query is over {} bytes; pass long values as variables", limits.query_text);
        return Err(Error::limit(Limit::QueryText, problem).into());
    }
    let lexer = Lexer::new(text);
    let mut parser = Parser { lexer, token: Token::End, pos: Pos::default(), nesting: 0, limits };
    parser.advance()?;
    let mut document = Document::default();
    loop {
        parser.definition(&mut document)?;
        if parser.token == Token::End {
            return Ok(document);
        }
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    /// The next token, which starts at `pos`.
    token: Token<'a>,
    pos: Pos,
    nesting: usize,
    limits: &'a Limits,
}

/// The grammar.
impl<'a> Parser<'a> {
    fn definition(&mut self, document: &mut Document<'a>) -> Result<()> {
        let (pos, has_description) = (self.pos, self.skip_description()?);
        let kind = match self.token {
            Token::Punctuator("{") if !has_description => OperationType::Query,
            Token::Name("query") => OperationType::Query,
            Token::Name("mutation") => OperationType::Mutation,
            Token::Name("subscription") => OperationType::Subscription,
            Token::Name("fragment") => return self.fragment_definition(document),
            _ => return Err(self.unexpected("an operation or a fragment")),
        };
        let (_keyword, name) = (self.optional_name()?, self.optional_name()?);
        let variables = self.optional_list("(", Self::variable_definition, ")")?;
        self.no_directive()?;
        let selections = self.selection_set()?;
        document.operations.push(Operation { pos, kind, name, variables, selections });
        Ok(())
    }

    fn fragment_definition(&mut self, document: &mut Document<'a>) -> Result<()> {
        let pos = self.pos;
        self.advance()?;
        if self.token == Token::Name("on") {
            return Err(self.unexpected("the fragment's name"));
        }
        let name = self.name()?;
        let type_condition = Some(self.type_condition()?.ok_or_else(|| self.unexpected("`on`"))?);
        self.no_directive()?;
        let fragment = Fragment { pos, type_condition, selections: self.selection_set()? };
        match document.fragments.insert(name, fragment) {
            Some(_) => Err(Refusal::invalid(pos, format!("two fragments are named `{name}`"))),
            None => Ok(()),
        }
    }

    fn variable_definition(&mut self) -> Result<VariableDefinition<'a>> {
        self.skip_description()?;
        let pos = self.pos;
        self.expect("$")?;
        let name = self.name()?;
        self.expect(":")?;
        let ty = self.type_reference()?;
        let default = self.skip("=")?.then(|| self.literal()).transpose()?;
        self.no_directive()?;
        Ok(VariableDefinition { pos, name, ty, default })
    }

    fn type_reference(&mut self) -> Result<Type> {
        let base = if self.skip("[")? {
            let item = self.nested(Self::type_reference)?;
            self.expect("]")?;
            BaseType::List(Box::new(item))
        } else {
            BaseType::Named(Name::new(self.name()?))
        };
        Ok(Type { base, nullable: !self.skip("!")? })
    }

    fn type_condition(&mut self) -> Result<Option<&'a str>> {
        (self.token == Token::Name("on"))
            .then(|| self.advance().and_then(|_| self.name()))
            .transpose()
    }

    fn selection_set(&mut self) -> Result<Vec<Selection<'a>>> {
        self.expect("{")?;
        self.one_or_more(Self::selection, "}")
    }

    fn selection(&mut self) -> Result<Selection<'a>> {
        let pos = self.pos;
        if !self.skip("...")? {
            let key = self.name()?;
            let name = if self.skip(":")? { self.name()? } else { key };
            let (arguments, directives) = (self.arguments()?, self.directives()?);
            let selections = self.optional_list("{", Self::selection, "}")?;
            let field = Field { pos, key, name, arguments, selections };
            return Ok(Selection { pos, directives, kind: SelectionKind::Field(field) });
        }
        let type_condition = self.type_condition()?;
        let name = if type_condition.is_none() { self.optional_name()? } else { None };
        let directives = self.directives()?;
        let kind = match name {
            Some(name) => SelectionKind::Spread(name),
            None => {
                let selections = self.selection_set()?;
                SelectionKind::Inline(Fragment { pos, type_condition, selections })
            }
        };
        Ok(Selection { pos, directives, kind })
    }

    fn directives(&mut self) -> Result<Vec<Directive<'a>>> {
        let mut directives = Vec::new();
        while let (pos, true) = (self.pos, self.skip("@")?) {
            directives.push(Directive { pos, name: self.name()?, arguments: self.arguments()? });
        }
        Ok(directives)
    }

    /// The schema has no directive for a definition.
    fn no_directive(&mut self) -> Result<()> {
        self.directives()?.first().map_or(Ok(()), |Directive { pos, name, .. }| {
            Err(Refusal::invalid(*pos, format!("the directive `@{name}` cannot be used here")))
        })
    }

    fn arguments(&mut self) -> Result<Arguments<'a>> {
        if self.token != Token::Punctuator("(") {
            return Ok(Arguments::default());
        }
        let (pos, before) = (self.pos, self.lexer.remaining());
        let values = sorted(self.optional_list("(", Self::member, ")")?, pos)?;
        Ok(Arguments { values, length: before - self.lexer.remaining() })
    }

    fn member(&mut self) -> Result<(&'a str, Literal<'a>)> {
        let name = self.name()?;
        self.expect(":")?;
        Ok((name, self.literal()?))
    }

    fn literal(&mut self) -> Result<Literal<'a>> {
        let pos = self.pos;
        Ok(match self.advance()? {
            Token::Punctuator("$") => Literal::Variable(self.name()?),
            Token::Punctuator("[") => Literal::List(self.until(Self::literal, "]")?),
            Token::Punctuator("{") => Literal::Object(sorted(self.until(Self::member, "}")?, pos)?),
            Token::Name("null") => Literal::Null,
            Token::Name(word @ ("true" | "false")) => Literal::Boolean(word == "true"),
            Token::Name(name) => Literal::Enum(name),
            Token::Int(text) => Literal::Int(text),
            Token::Float(text) => Literal::Float(text),
            Token::String(text) => Literal::String(text),
            found => return Err(unexpected(pos, "a value", &found)),
        })
    }
}

type Rule<'a, T> = fn(&mut Parser<'a>) -> Result<T>;

/// Taking tokens.
impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        let (pos, next) = self.lexer.next();
        let next =
            next.map_err(|problem| Refusal::invalid(pos, format!("syntax error: {problem}")))?;
        self.pos = pos;
        Ok(mem::replace(&mut self.token, next))
    }

    fn skip(&mut self, punctuator: &str) -> Result<bool> {
        let is_next = self.token == Token::Punctuator(punctuator);
        Ok(is_next.then(|| self.advance()).transpose()?.is_some())
    }

    fn skip_description(&mut self) -> Result<bool> {
        Ok(matches!(self.token, Token::String(_)).then(|| self.advance()).transpose()?.is_some())
    }

    fn expect(&mut self, punctuator: &str) -> Result<()> {
        self.skip(punctuator)?
            .then_some(())
            .ok_or_else(|| self.unexpected(&format!("`{punctuator}`")))
    }

    fn optional_name(&mut self) -> Result<Option<&'a str>> {
        let Token::Name(name) = self.token else { return Ok(None) };
        self.advance().map(|_| Some(name))
    }

    fn name(&mut self) -> Result<&'a str> {
        self.optional_name()?.ok_or_else(|| self.unexpected("a name"))
    }

    fn optional_list<T>(&mut self, open: &str, item: Rule<'a, T>, close: &str) -> Result<Vec<T>> {
        if self.skip(open)? { self.one_or_more(item, close) } else { Ok(Vec::new()) }
    }

    fn one_or_more<T>(&mut self, item: Rule<'a, T>, close: &str) -> Result<Vec<T>> {
        if self.token == Token::Punctuator(close) {
            return Err(self.unexpected("at least one item"));
        }
        self.until(item, close)
    }

    fn until<T>(&mut self, item: Rule<'a, T>, close: &str) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.skip(close)? {
            items.push(self.nested(item)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, rule: Rule<'a, T>) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(too_deep(self.limits));
        }
        self.nesting += 1;
        let parsed = rule(self);
        self.nesting -= 1;
        parsed
    }

    fn unexpected(&self, wanted: &str) -> Refusal {
        unexpected(self.pos, wanted, &self.token)
    }
}

fn unexpected(pos: Pos, wanted: &str, found: &Token<'_>) -> Refusal {
    Refusal::invalid(pos, format!("syntax error: expected {wanted}, found {found}"))
}

fn sorted(mut members: Members<'_>, pos: Pos) -> Result<Members<'_>> {
    members.sort_unstable_by_key(|(name, _)| *name);
    match members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(Refusal::invalid(pos, format!("`{}` is given twice", pair[0].0))),
        None => Ok(members),
    }
}
