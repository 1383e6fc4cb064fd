//! Turning untrusted text into HTML that is safe to put in a page.

mod front_matter;
mod headings;
mod links;
mod markdown;
mod sanitizer;

pub use self::{
    links::{Bases, LinkBase},
    sanitizer::sanitize,
};

const MARKDOWN: [&str; 6] = [".markdown", ".md", ".mdown", ".mdwn", ".mkd", ".mkdn"];

use crate::model::charset;

/// Text as an editor would show it: in whatever encoding it has, with lines that end in LF.
pub fn decode(bytes: &[u8]) -> String {
    charset::decode_file(bytes).replace("\r\n", "\n")
}

pub fn is_markdown(file_name: &[u8]) -> bool {
    let name = file_name.to_ascii_lowercase();
    MARKDOWN.iter().any(|extension| name.ends_with(extension.as_bytes()))
}

/// Renders a README: Markdown as GitHub does, anything else as plain text.
pub fn render(file_name: &[u8], content: &[u8], bases: Bases) -> String {
    let text = decode(content);
    if is_markdown(file_name)
        && let Ok(html) = markdown::to_html(&text)
    {
        return sanitize(&html, bases);
    }
    maud::html! { pre { (text) } }.into_string()
}
