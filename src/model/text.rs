//! Rules for the free text that users store.

use std::fmt::Debug;

use super::{Error, Result};

pub const MAX_DESCRIPTION: usize = 350;
pub const MAX_LINE: usize = 255;

/// Checks text that is stored as it is. PostgreSQL cannot hold a NUL, so no database gets one.
pub fn check(field: &'static str, text: &str, max_chars: usize) -> Result<()> {
    let length = text.chars().count();
    if length > max_chars {
        let problem = format!("{field} has {length} characters; the most is {max_chars}");
        return Err(Error::invalid(field, problem));
    }
    if text.contains('\0') {
        return Err(Error::invalid(field, format!("{field} must not contain a NUL character")));
    }
    Ok(())
}

/// Trims and checks text that may be left out. Blank text is none.
pub fn optional(
    field: &'static str,
    text: Option<&str>,
    max_chars: usize,
) -> Result<Option<String>> {
    let text = text.map(str::trim).filter(|text| !text.is_empty());
    text.map(|text| check(field, text, max_chars).map(|()| text.to_owned())).transpose()
}

/// Like [`optional`], for an address that frontends will link to.
pub fn web_address(field: &'static str, text: Option<&str>) -> Result<Option<String>> {
    web_address_up_to(field, text, MAX_LINE)
}

/// Like [`web_address`], for one that a program makes, and that may be longer.
pub fn web_address_up_to(
    field: &'static str,
    text: Option<&str>,
    max_chars: usize,
) -> Result<Option<String>> {
    let address = optional(field, text, max_chars)?;
    let is_web =
        |text| url::Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"));
    if address.as_deref().is_some_and(|address| !is_web(address)) {
        return Err(Error::invalid(field, format!("{field} must start with http:// or https://")));
    }
    Ok(address)
}

/// The name of a check. Refusals of pushes show it, so it holds nothing that could steer a terminal.
pub fn check_context(context: &str) -> Result<String> {
    let context = optional("context", Some(context), MAX_LINE)?;
    context.filter(|context| !context.contains(char::is_control)).ok_or_else(|| {
        Error::invalid("context", "context must name the check on one line, such as ci/build")
    })
}

/// A caller's name or path as an error repeats it: in quotes, and cut if it is long. A precision, as
/// in `{:.80?}`, would not cut it.
pub fn quoted(text: impl Debug) -> String {
    let whole = format!("{text:?}");
    match whole.char_indices().nth(MAX_LINE) {
        Some((end, _)) => format!("{}...\"", &whole[..end]),
        None => whole,
    }
}

/// Another's text, with nothing left that could steer a terminal. Every line ends in a newline.
pub fn for_terminal(text: &str) -> String {
    const MAX_COLUMNS: usize = 1024;
    let mut plain = String::new();
    for line in text.trim_end().lines() {
        let mut pieces = line.split("\u{1b}[");
        // A control sequence runs from there to its first letter.
        let after_sequence = |piece: &'_ str| {
            piece.chars().skip_while(|c| !('@'..='~').contains(c)).skip(1).collect::<String>()
        };
        let line = pieces.next().unwrap_or_default().to_owned()
            + &pieces.map(after_sequence).collect::<String>();
        plain.extend(line.chars().filter(|c| *c == '\t' || !c.is_control()).take(MAX_COLUMNS));
        plain.push('\n');
    }
    plain
}
