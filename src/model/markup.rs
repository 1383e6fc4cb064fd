//! Turning untrusted text into HTML that is safe to put in a page.

use std::{borrow::Cow, fmt, sync::Mutex};

use ammonia::Builder;
use comrak::{
    Anchorizer,
    adapters::{HeadingAdapter, HeadingMeta},
    options::Plugins,
};
use encoding_rs::UTF_8;
use url::Url;

/// Text as an editor would show it: a byte-order mark picks the encoding, and lines end in LF.
pub fn decode(bytes: &[u8]) -> String {
    UTF_8.decode(bytes).0.replace("\r\n", "\n")
}

/// Keeps a document's ids apart from those of the page around it.
const ID_PREFIX: &str = "user-content-";

/// Where a document's relative links and pictures lead.
pub struct Bases {
    pub links: LinkBase,
    pub pictures: LinkBase,
}

pub struct LinkBase {
    /// The address of the repository's root, ending in a slash.
    pub root: String,
    /// The address of the document itself, below `root`.
    pub document: String,
}

impl LinkBase {
    /// A leading slash means the repository's root, as on other forges.
    fn resolve(&self, link: &str) -> Option<String> {
        if let Some(id) = link.strip_prefix('#') {
            return Some(format!("#{ID_PREFIX}{}", id.trim_start_matches(ID_PREFIX)));
        }
        let (base, link) = match link.strip_prefix('/') {
            Some(from_root) if !from_root.starts_with('/') => (&self.root, from_root),
            _ => (&self.document, link),
        };
        let url = Url::parse(base).and_then(|base| base.join(link)).ok()?;
        // Cutting off the slash may have laid bare a scheme.
        matches!(url.scheme(), "http" | "https" | "mailto").then(|| url.into())
    }
}

pub fn is_markdown(file_name: &[u8]) -> bool {
    let name = file_name.to_ascii_lowercase();
    name.ends_with(b".md") || name.ends_with(b".markdown")
}

/// Renders a README: Markdown as GitHub does, anything else as plain text.
pub fn render(file_name: &[u8], content: &[u8], bases: Bases) -> String {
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
    let (headings, mut plugins) = (Headings::default(), Plugins::default());
    plugins.render.heading_adapter = Some(&headings);
    sanitize(&comrak::markdown_to_html_with_plugins(&text, &options, &plugins), bases)
}

/// Gives headings GitHub's ids, without the empty link that comrak would put in each.
#[derive(Default)]
struct Headings(Mutex<Anchorizer>);

impl HeadingAdapter for Headings {
    fn enter(&self, out: &mut dyn fmt::Write, heading: &HeadingMeta) -> fmt::Result {
        let id = self.0.lock().map_err(|_| fmt::Error)?.anchorize(&heading.content);
        write!(out, r#"<h{} id="{id}">"#, heading.level)
    }

    fn exit(&self, out: &mut dyn fmt::Write, heading: &HeadingMeta) -> fmt::Result {
        writeln!(out, "</h{}>", heading.level)
    }
}

pub fn sanitize(html: &str, bases: Bases) -> String {
    let mut sanitizer = Builder::default();
    for tag in ["a", "h1", "h2", "h3", "h4", "h5", "h6"] {
        sanitizer.add_tag_attributes(tag, ["id"]);
    }
    sanitizer.add_generic_attributes(["align"]).id_prefix(Some(ID_PREFIX));
    sanitizer.attribute_filter(move |_, attribute, value| match attribute {
        "href" | "cite" => bases.links.resolve(value).map(Cow::Owned),
        "src" => bases.pictures.resolve(value).map(Cow::Owned),
        _ => Some(value.into()),
    });
    sanitizer.clean(html).to_string()
}
