//! The HTML that a document may keep.

use std::{borrow::Cow, collections::HashSet};

use ammonia::{Builder, UrlRelative, UrlRelativeEvaluate};
use percent_encoding::percent_decode_str;

use super::{
    CancelCheck, html_cost,
    links::{SCHEMES, resolve},
};
use crate::model::{Bases, LinkBase, Result};

/// Keeps a document's ids and anchor names apart from those of the page around it.
const ID_PREFIX: &str = "user-content-";

// These add to ammonia's defaults.
const TAGS: [&str; 6] = ["input", "picture", "section", "source", "tfoot", "video"];
const GENERIC_ATTRIBUTES: [&str; 8] =
    ["align", "aria-label", "class", "dir", "height", "id", "valign", "width"];
const ATTRIBUTES: [(&str, &[&str]); 12] = [
    ("a", &["name"]),
    ("br", &["clear"]),
    ("code", &["data-math-style"]),
    ("details", &["open"]),
    ("img", &["hspace", "vspace"]),
    ("input", &["checked", "disabled", "type"]),
    ("li", &["value"]),
    ("ol", &["reversed", "type"]),
    ("source", &["media", "sizes", "src", "srcset", "type"]),
    ("span", &["data-math-style"]),
    ("table", &["border", "cellpadding", "cellspacing"]),
    ("video", &["controls", "loop", "muted", "poster", "src"]),
];
/// How the classes that the renderer writes begin. Any other could borrow the page's own styles.
const CLASSES: [&str; 6] =
    ["contains-task-list", "footnote", "hl-", "language-", "markdown-alert", "task-list-item"];
/// Elements whose content a parser reads as text, up to their end tag.
const RAW_TEXT: [&str; 9] =
    ["iframe", "noembed", "noframes", "noscript", "script", "style", "textarea", "title", "xmp"];

/// `None` if that would cost more than [`html_cost`] allows.
pub(super) fn sanitize(
    html: &str,
    Bases { links, pictures }: Bases,
    cancel: CancelCheck<'_>,
) -> Result<Option<String>> {
    let html = filter_tags(html);
    if !html_cost::is_bounded(&html, links.document.len(), cancel)? {
        return Ok(None);
    }
    let mut sanitizer = Builder::default();
    for (tag, attributes) in ATTRIBUTES {
        sanitizer.add_tag_attributes(tag, attributes);
    }
    let (anchors, raw) = (anchor_names(&html), pictures.clone());
    sanitizer
        .add_tags(TAGS)
        .add_generic_attributes(GENERIC_ATTRIBUTES)
        .set_tag_attribute_value("input", "type", "checkbox")
        .set_tag_attribute_value("input", "disabled", "")
        .url_schemes(SCHEMES.into())
        .url_relative(UrlRelative::Custom(Box::new(Pictures(pictures))))
        .attribute_filter(move |_, attribute, value| match (attribute, value.strip_prefix('#')) {
            ("href", Some(id)) => Some(format!("#{}", fragment(id, &anchors)).into()),
            ("href", _) if value.ends_with("?raw=true") => resolve(&raw, value).map(Cow::Owned),
            ("href" | "cite", _) => resolve(&links, value).map(Cow::Owned),
            ("id" | "name", _) => Some(prefixed(value).into()),
            ("class", _) => known_classes(value).map(Cow::Owned),
            _ => Some(value.into()),
        });
    Ok(Some(sanitizer.clean(&html).to_string()))
}

/// The quoted values of `id` and `name` attributes, and whatever text looks like one.
fn anchor_names(html: &str) -> HashSet<String> {
    let starts = [" id=", " name="].into_iter().flat_map(|key| html.split(key).skip(1));
    starts.filter_map(|rest| Some(rest.split(['"', '\'']).nth(1)?.to_owned())).collect()
}

/// Where a link to `#id` leads. As on GitHub, it finds a heading whatever its letter case.
fn fragment(id: &str, anchors: &HashSet<String>) -> String {
    let decoded = percent_decode_str(id).decode_utf8_lossy();
    match decoded.to_lowercase() {
        _ if anchors.contains(&*decoded) => prefixed(id),
        lower if anchors.contains(&lower) => prefixed(&lower),
        // Browsers take these two to the top of the page.
        lower if lower.is_empty() || lower == "top" => lower,
        _ => prefixed(id),
    }
}

fn prefixed(id: &str) -> String {
    format!("{ID_PREFIX}{}", id.trim_start_matches(ID_PREFIX))
}

fn known_classes(classes: &str) -> Option<String> {
    let is_known = |class: &&str| CLASSES.iter().any(|start| class.starts_with(start));
    let known: Vec<_> = classes.split_ascii_whitespace().filter(is_known).collect();
    (!known.is_empty()).then(|| known.join(" "))
}

/// Resolves what is still relative once links are done: `src`, `poster` and each part of `srcset`.
struct Pictures(LinkBase);

impl UrlRelativeEvaluate<'_> for Pictures {
    fn evaluate<'url>(&self, url: &'url str) -> Option<Cow<'url, str>> {
        if url.starts_with('#') { Some(url.into()) } else { resolve(&self.0, url).map(Cow::Owned) }
    }
}

/// Deals with two things that ammonia's lists cannot express. Safety depends on neither.
///
/// A raw text element that never ends, such as a `<script>` that a sentence mentions, is escaped,
/// or it would swallow the rest of the document. An `<input>` that is no checkbox is dropped.
fn filter_tags(html: &str) -> String {
    let lower = html.to_ascii_lowercase();
    let last_ends = RAW_TEXT.map(|name| (name, lower.rfind(&format!("</{name}"))));
    let (mut filtered, mut copied) = (String::with_capacity(html.len()), 0);
    for (at, _) in lower.match_indices('<') {
        let tag = &lower[at + 1..];
        let name = tag.split(|c: char| c.is_ascii_whitespace() || "</>".contains(c)).next();
        let never_ends = |name| last_ends.iter().any(|&(raw, end)| raw == name && end < Some(at));
        let start = match name {
            Some(name) if name == "plaintext" || never_ends(name) => "&lt;",
            // Another void element, and one that is not allowed.
            Some("input") if !tag.starts_with("input type=\"checkbox\"") => "<param ",
            _ => continue,
        };
        filtered.extend([&html[copied..at], start]);
        copied = at + 1;
    }
    filtered + &html[copied..]
}
