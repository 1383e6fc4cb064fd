//! Turning untrusted text into HTML that is safe to put in a page.

mod front_matter;
mod headings;
mod html_cost;
mod links;
mod markdown;
mod sanitizer;

use super::{CancelCheck, charset};
use crate::model::{Bases, Result};

/// Of a document's tree, as Markdown and again as HTML.
const MAX_NODES: usize = 250_000;
const MAX_HTML_BYTES: usize = 8 << 20;
const MARKDOWN: [&str; 6] = [".markdown", ".md", ".mdown", ".mdwn", ".mkd", ".mkdn"];

/// Text as an editor would show it: in whatever encoding it has, with lines that end in LF.
pub fn decode(bytes: &[u8]) -> String {
    charset::decode_file(bytes).replace("\r\n", "\n")
}

pub fn is_markdown(file_name: &[u8]) -> bool {
    let name = file_name.to_ascii_lowercase();
    MARKDOWN.iter().any(|extension| name.ends_with(extension.as_bytes()))
}

/// Renders a README: Markdown as GitHub does, and as plain text if it is anything else or passes
/// a bound.
pub fn render(
    file_name: &[u8],
    content: &[u8],
    bases: Bases,
    cancel: CancelCheck<'_>,
) -> Result<String> {
    let text = decode(content);
    if is_markdown(file_name)
        && let Some(html) = markdown::to_html(&text, cancel)?
        && let Some(html) = sanitizer::sanitize(&html, bases, cancel)?
    {
        return Ok(html);
    }
    Ok(plain(&text))
}

/// What is safe of `html`. If it passes a bound, its source as plain text.
pub fn sanitize(html: &str, bases: Bases, cancel: CancelCheck<'_>) -> Result<String> {
    Ok(sanitizer::sanitize(html, bases, cancel)?.unwrap_or_else(|| plain(html)))
}

fn plain(text: &str) -> String {
    maud::html! { pre { (text) } }.into_string()
}
