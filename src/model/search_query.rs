//! The syntax of a code search, which follows Zoekt's.

use super::{Error, Result};

const LONGEST_QUERY: usize = 1024;
const MOST_TERMS: usize = 16;
/// Taken as text, these would quietly find nothing for somebody who is used to Zoekt.
const ABSENT_FILTERS: [&str; 5] = ["branch", "lang", "repo", "sym", "type"];

/// Terms that must all hold for a file. At least one is not negated.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct SearchQuery {
    pub terms: Vec<Term>,
    pub case: Case,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Term {
    pub pattern: String,
    /// The pattern was quoted, and so is not a regular expression.
    pub is_literal: bool,
    pub is_negated: bool,
    pub subject: Subject,
}

/// What a term is looked for in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    Content,
    Path,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Sensitive,
    Insensitive,
    /// Sensitive for the terms that hold a capital letter.
    Auto,
}

impl SearchQuery {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > LONGEST_QUERY {
            return Err(bad_query(format!("a query has at most {LONGEST_QUERY} bytes")));
        }
        let mut query = Self { terms: Vec::new(), case: Case::Auto };
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            rest = query.add_word(rest)?.trim_start();
        }
        if query.terms.len() > MOST_TERMS {
            return Err(bad_query(format!("a query has at most {MOST_TERMS} terms")));
        }
        if query.terms.iter().all(|term| term.is_negated) {
            return Err(bad_query("the query needs something to look for: a term without `-`"));
        }
        Ok(query)
    }

    /// Takes in the first word of `text`, and returns what follows it.
    fn add_word<'a>(&mut self, text: &'a str) -> Result<&'a str> {
        let (is_negated, word) = text.strip_prefix('-').map_or((false, text), |word| (true, word));
        // `type::Name` is code, not a filter.
        let filter = word.split_once(':').filter(|(_, value)| !value.starts_with(':'));
        let (subject, value) = match filter {
            Some(("file" | "f", value)) => (Subject::Path, value),
            Some(("content", value)) => (Subject::Content, value),
            Some(("case", value)) => {
                let (value, rest) = bare(value);
                self.case = match (is_negated, value) {
                    (false, "yes") => Case::Sensitive,
                    (false, "no") => Case::Insensitive,
                    (false, "auto") => Case::Auto,
                    _ => return Err(bad_query("write `case:yes`, `case:no` or `case:auto`")),
                };
                return Ok(rest);
            }
            Some((name, _)) if ABSENT_FILTERS.contains(&name) => {
                return Err(bad_query(format!(
                    "there is no `{name}:` filter, only `file:` and `case:`; quote it to find it"
                )));
            }
            _ if bare(text).0 == "or" => {
                return Err(bad_query(
                    "for either of two terms write `a|b`; quote `or` to find it",
                ));
            }
            _ => (Subject::Content, word),
        };
        let (is_literal, (pattern, rest)) = match value.strip_prefix('"') {
            Some(value) => (true, quoted(value)?),
            None => (false, (bare(value).0.to_owned(), bare(value).1)),
        };
        if pattern.is_empty() {
            let word = text.strip_suffix(rest).unwrap_or(text);
            return Err(bad_query(format!("`{word}` gives nothing to look for")));
        }
        self.terms.push(Term { pattern, is_literal, is_negated, subject });
        Ok(rest)
    }
}

pub fn bad_query(message: impl Into<String>) -> Error {
    Error::invalid("query", message)
}

/// Splits at the first space that no backslash escapes.
fn bare(text: &str) -> (&str, &str) {
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character.is_whitespace() {
            return text.split_at(at);
        }
    }
    (text, "")
}

/// The text up to the closing quote, and what follows that. Only `\"` and `\\` are escapes.
fn quoted(text: &str) -> Result<(String, &str)> {
    let mut literal = String::new();
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        match character {
            '\\' if rest.starts_with(['"', '\\']) => literal.extend(characters.next()),
            '"' if rest.chars().next().is_none_or(char::is_whitespace) => {
                return Ok((literal, rest));
            }
            '"' => {
                return Err(bad_query(r#"put a space after a closing quote, or write `\"`"#));
            }
            other => literal.push(other),
        }
    }
    Err(bad_query("a quote is not closed"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn terms() -> impl Strategy<Value = Vec<Term>> {
        let pattern = prop_oneof![
            (Just(true), r#"[ -~é"\\]{1,12}"#),
            (Just(false), r#"[A-Z.(]([a-z:"*|-]|\\ |\\\\){0,8}"#)
        ];
        let subject = prop_oneof![Just(Subject::Content), Just(Subject::Path)];
        let term = (pattern, any::<bool>(), subject).prop_map(
            |((is_literal, pattern), is_negated, subject)| Term {
                pattern,
                is_literal,
                is_negated,
                subject,
            },
        );
        prop::collection::vec(term, 0..8)
    }

    fn written(term: &Term) -> String {
        let sign = if term.is_negated { "-" } else { "" };
        let filter = if term.subject == Subject::Path { "file:" } else { "" };
        if term.is_literal {
            let escaped = term.pattern.replace('\\', r"\\").replace('"', r#"\""#);
            return format!("{sign}{filter}\"{escaped}\"");
        }
        format!("{sign}{filter}{}", term.pattern)
    }

    proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn what_is_written_is_read_back(terms in terms(), gap in "[ \t\n]{1,3}") {
            let text = terms.iter().map(written).collect::<Vec<_>>().join(&gap);
            let parsed = SearchQuery::parse(&format!("{gap}{text}{gap}case:no")).ok();
            let is_valid = terms.iter().any(|term| !term.is_negated);
            let expected = is_valid.then_some(SearchQuery { terms, case: Case::Insensitive });
            prop_assert_eq!(parsed, expected);
        }

        #[test]
        fn any_text_gives_terms_or_blames_the_query(
            text in r#"(file:|case:|yes|or|[-"\\: aé\u{2003}]){0,12}"#,
        ) {
            match SearchQuery::parse(&text) {
                Ok(query) => prop_assert!(query.terms.iter().all(|term| !term.pattern.is_empty())),
                Err(Error::Invalid { field, .. }) => prop_assert_eq!(field, "query"),
                Err(other) => prop_assert!(false, "{}", other),
            }
        }
    }
}
