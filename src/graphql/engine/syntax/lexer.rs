//! Cutting a document into tokens.

use std::fmt;

use async_graphql::Pos;

use super::strings;

#[derive(PartialEq)]
pub enum Token<'a> {
    Punctuator(&'a str),
    Name(&'a str),
    Int(&'a str),
    Float(&'a str),
    String(String),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Punctuator(text) | Self::Name(text) | Self::Int(text) | Self::Float(text) => {
                write!(f, "`{text:.64}`")
            }
            Self::String(_) => f.write_str("a string"),
            Self::End => f.write_str("the end of the document"),
        }
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    pos: Pos,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, pos: Pos { line: 1, column: 1 } }
    }

    /// How many bytes have not been read yet.
    pub fn remaining(&self) -> usize {
        self.rest.len()
    }

    /// Where the next token starts, and the token or what is wrong with it.
    pub fn next(&mut self) -> (Pos, Result<Token<'a>, String>) {
        self.move_to(skip_ignored(self.rest));
        let start = self.pos;
        let token = token(self.rest).map(|(token, rest)| {
            self.move_to(rest);
            token
        });
        (start, token)
    }

    fn move_to(&mut self, rest: &'a str) {
        let mut previous = ' ';
        for passed in self.rest[..self.rest.len() - rest.len()].chars() {
            match passed {
                '\n' if previous == '\r' => {}
                '\n' | '\r' => self.pos = Pos { line: self.pos.line + 1, column: 1 },
                _ => self.pos.column += passed.len_utf16(),
            }
            previous = passed;
        }
        self.rest = rest;
    }
}

fn skip_ignored(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '\n', '\r', ',', '\u{feff}']);
        let Some(comment) = text.strip_prefix('#') else { return text };
        text = comment.trim_start_matches(|c| c != '\n' && c != '\r');
    }
}

fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The token that `text` starts with, and what follows it.
fn token(text: &str) -> Result<(Token<'_>, &str), String> {
    let cut = |length, kind: fn(_) -> _| Ok((kind(&text[..length]), &text[length..]));
    let Some(first) = text.chars().next() else { return Ok((Token::End, text)) };
    match first {
        '!' | '$' | '&' | '(' | ')' | ':' | '=' | '@' | '[' | ']' | '{' | '|' | '}' => {
            cut(1, Token::Punctuator)
        }
        '.' if text.starts_with("...") => cut(3, Token::Punctuator),
        '"' => {
            let (value, rest) = match text.strip_prefix(r#"""""#) {
                Some(inside) => strings::block(inside)?,
                None => strings::quoted(&text[1..])?,
            };
            Ok((Token::String(value), rest))
        }
        '-' | '0'..='9' => number(text).ok_or_else(|| "a number is malformed".to_owned()),
        _ if is_name_part(first) => {
            cut(text.find(|c| !is_name_part(c)).unwrap_or(text.len()), Token::Name)
        }
        _ => Err(format!("unexpected character {first:?}")),
    }
}

fn number(text: &str) -> Option<(Token<'_>, &str)> {
    fn after_digits(text: &str) -> Option<&str> {
        Some(text.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|rest| *rest != text)
    }

    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let after_integer = unsigned.strip_prefix('0').or_else(|| after_digits(unsigned))?;
    let mut rest = after_integer;
    if let Some(fraction) = rest.strip_prefix('.') {
        rest = after_digits(fraction)?;
    }
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        rest = after_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))?;
    }
    if rest.starts_with(|c| c == '.' || is_name_part(c)) {
        return None;
    }
    let kind = if rest.len() == after_integer.len() { Token::Int } else { Token::Float };
    Some((kind(&text[..text.len() - rest.len()]), rest))
}
