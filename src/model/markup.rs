//! Turning untrusted text into HTML that is safe to put in a page.

use std::borrow::Cow;

use ammonia::{Builder, UrlRelative};
use encoding_rs::UTF_8;
use url::Url;

/// Text as an editor would show it: a byte-order mark picks the encoding, and lines end in LF.
pub fn decode(bytes: &[u8]) -> String {
    UTF_8.decode(bytes).0.replace("\r\n", "\n")
}

/// Where a document's relative links lead.
pub struct LinkBase {
    /// The address of the repository's root, ending in a slash.
    pub root: String,
    /// The address of the document itself, below `root`.
    pub document: String,
}

impl LinkBase {
    /// A leading slash means the repository's root, as on other forges.
    fn resolve(&self, link: &str) -> Option<String> {
        let (base, link) = match link.strip_prefix('/') {
            _ if link.starts_with('#') => return Some(link.to_owned()),
            Some(from_root) if !from_root.starts_with('/') => (&self.root, from_root),
            _ => (&self.document, link),
        };
        Url::parse(base).and_then(|base| base.join(link)).ok().map(Into::into)
    }
}

pub fn is_markdown(file_name: &[u8]) -> bool {
    let name = file_name.to_ascii_lowercase();
    name.ends_with(b".md") || name.ends_with(b".markdown")
}

/// Renders a README: Markdown as GitHub does, anything else as plain text.
pub fn render(file_name: &[u8], content: &[u8], base: LinkBase) -> String {
    let text = decode(content);
    if !is_markdown(file_name) {
        return maud::html! { pre { (text) } }.into_string();
    }
    let mut options = comrak::Options::default();
    options.extension.autolink = true;
    options.extension.strikethrough = true;
    options.extension.table = true;
    // Inline HTML is common in READMEs, and the sanitizer has the last word.
    options.render.r#unsafe = true;
    sanitize(&comrak::markdown_to_html(&text, &options), base)
}

fn sanitize(html: &str, base: LinkBase) -> String {
    fn evaluator<F: Fn(&str) -> Option<Cow<'_, str>>>(evaluate: F) -> F {
        evaluate
    }
    let resolve = evaluator(move |link| base.resolve(link).map(Cow::Owned));
    Builder::default().url_relative(UrlRelative::Custom(Box::new(resolve))).clean(html).to_string()
}
