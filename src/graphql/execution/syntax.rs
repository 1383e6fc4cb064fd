//! Parsing a query, after making sure that the parser can afford to.

use async_graphql::parser::{parse_query, types::ExecutableDocument};

use super::Refusal;
use crate::model::{Error, Limit, Limits};

/// How deeply brackets and fragments may nest, whatever the depth limit: the parser recurses.
pub const MAX_NESTING: usize = 96;
/// Names are repeated for each item of a list, before the output's size can be known.
pub const MAX_NAME: usize = 256;

pub fn parse(query: &str, limits: &Limits) -> Result<ExecutableDocument, Refusal> {
    if query.len() as u64 > limits.query_text {
        let problem =
            format!("the query is over {} bytes; pass long values as variables", limits.query_text);
        return Err(Error::limit(Limit::QueryText, problem).into());
    }
    if nesting(query.as_bytes()) > MAX_NESTING {
        return Err(too_deep(limits).into());
    }
    parse_query(query).map_err(|error| match error {
        async_graphql::parser::Error::RecursionLimitExceeded => too_deep(limits).into(),
        error => Refusal::malformed(error),
    })
}

pub fn too_deep(limits: &Limits) -> Error {
    let problem =
        format!("the query nests more than {} levels deep; split it up", limits.query_depth);
    Error::limit(Limit::QueryDepth, problem)
}

/// The deepest nesting of brackets outside strings and comments.
fn nesting(mut text: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    while let Some((&byte, rest)) = text.split_first() {
        text = match byte {
            b'"' => match rest.strip_prefix(br#""""#) {
                Some(block) => after(block, br#"""""#, &[br#"\""""#]),
                None => after(rest, br#"""#, &[br"\\", br#"\""#]),
            },
            b'#' => {
                &rest[rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len())..]
            }
            b'{' | b'[' | b'(' => {
                depth += 1;
                deepest = deepest.max(depth);
                rest
            }
            b'}' | b']' | b')' => {
                depth = depth.saturating_sub(1);
                rest
            }
            _ => rest,
        };
    }
    deepest
}

/// What follows the first `end` that is not part of one of `escapes`. An unclosed string hides
/// nothing, since the parser may read its quotes another way.
fn after<'a>(text: &'a [u8], end: &[u8], escapes: &[&[u8]]) -> &'a [u8] {
    let mut rest = text;
    while !rest.is_empty() {
        if let Some(following) = rest.strip_prefix(end) {
            return following;
        }
        let step =
            escapes.iter().find(|escape| rest.starts_with(escape)).map_or(1, |escape| escape.len());
        rest = &rest[step..];
    }
    text
}

#[cfg(test)]
mod tests {
    use super::nesting;

    #[test]
    fn brackets_count_only_outside_strings_and_comments() {
        for (query, depth) in [
            ("{ a(b: [[1]]) { c } }", 4),
            (r#"{ a(b: "[[[\"[[[") }"#, 2),
            (r#"{ a(b: "\\", c: [1]) }"#, 3),
            (r#"{ a(b: """[[[ \""" "[[[""") }"#, 2),
            ("{ a # [[[\n { b } }", 2),
            (r#"{ a(b: "[[["#, 5),
        ] {
            assert_eq!(nesting(query.as_bytes()), depth, "{query}");
        }
    }
}
