//! GitHub's ids for headings, whether they are written in Markdown or in HTML.

use std::{collections::VecDeque, fmt, sync::Mutex};

use comrak::{
    Anchorizer, Node,
    adapters::{HeadingAdapter, HeadingMeta},
    nodes::NodeValue,
};

/// Writes Markdown headings with their ids, and without the empty link that comrak would add.
pub(super) struct Headings(Mutex<VecDeque<String>>);

impl Headings {
    /// Chooses all ids in the document's order, which numbers the repeated ones. Those of HTML
    /// headings are written into the document at once.
    pub fn assign(document: Node<'_>) -> Self {
        let (mut anchorizer, mut ids) = (Anchorizer::new(), VecDeque::new());
        for node in document.descendants() {
            if matches!(node.data().value, NodeValue::Heading(_)) {
                ids.push_back(anchorizer.anchorize(&text_of(node)));
                continue;
            }
            match &mut node.data_mut().value {
                NodeValue::HtmlBlock(block) => {
                    block.literal = with_ids(&block.literal, &mut anchorizer)
                }
                NodeValue::HtmlInline(tag) if find_heading_tag(tag, "<") == Some(0) => {
                    let id = anchorizer.anchorize(&text_after_tag(node));
                    *tag = format!("{} id=\"{id}\">", tag.trim_end_matches('>'));
                }
                _ => {}
            }
        }
        Self(Mutex::new(ids))
    }
}

impl HeadingAdapter for Headings {
    fn enter(&self, out: &mut dyn fmt::Write, heading: &HeadingMeta) -> fmt::Result {
        let id = self.0.lock().map_err(|_| fmt::Error)?.pop_front().unwrap_or_default();
        write!(out, r#"<h{} id="{id}">"#, heading.level)
    }

    fn exit(&self, out: &mut dyn fmt::Write, heading: &HeadingMeta) -> fmt::Result {
        writeln!(out, "</h{}>", heading.level)
    }
}

/// An emoji counts as its shortcode, so `:rocket: Launch` is `rocket-launch`.
fn text_of(heading: Node<'_>) -> String {
    let mut text = String::new();
    for node in heading.descendants() {
        match &node.data().value {
            NodeValue::ShortCode(emoji) => text.push_str(&emoji.code),
            _ if node.first_child().is_none() => node.collect_text_append(&mut text),
            _ => {}
        }
    }
    text
}

/// The text from an inline heading tag up to the next one, which should be its end tag.
fn text_after_tag(tag: Node<'_>) -> String {
    let is_heading_tag = |node: &Node<'_>| {
        matches!(&node.data().value, NodeValue::HtmlInline(html)
            if ["<", "</"].iter().any(|opening| find_heading_tag(html, opening) == Some(0)))
    };
    tag.following_siblings().skip(1).take_while(|node| !is_heading_tag(node)).map(text_of).collect()
}

/// An id that the author gave comes first in its tag, so a parser keeps that one.
fn with_ids(mut html: &str, anchorizer: &mut Anchorizer) -> String {
    let mut result = String::new();
    while let Some(start) = find_heading_tag(html, "<")
        && let Some((tag, rest)) = split_tag(&html[start..])
        && let Some(end) = find_heading_tag(rest, "</")
    {
        let id = anchorizer.anchorize(&without_markup(&rest[..end]));
        result.extend([&html[..start], tag, " id=\"", &id, "\">", &rest[..end]]);
        html = &rest[end..];
    }
    result + html
}

fn find_heading_tag(html: &str, opening: &str) -> Option<usize> {
    let is_heading = |at: &usize| {
        matches!(html.as_bytes()[at + opening.len()..], [b'h' | b'H', b'1'..=b'6', ..])
    };
    html.match_indices(opening).map(|(at, _)| at).find(is_heading)
}

/// What comes before and after the first `>` that is outside a quoted value.
fn split_tag(html: &str) -> Option<(&str, &str)> {
    let mut quote = None;
    html.split_once(|c| {
        match (quote, c) {
            (None, '"' | '\'') => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => {}
        }
        c == '>' && quote.is_none()
    })
}

/// Drops tags, and character references, most of which are punctuation that no id keeps.
fn without_markup(html: &str) -> String {
    let without = |text: &str, open: char, close: char| -> String {
        let mut pieces = text.split(open);
        let first = pieces.next();
        let rest = pieces.map(|piece| piece.split_once(close).map_or(piece, |(_, after)| after));
        first.into_iter().chain(rest).collect()
    };
    without(&without(html, '<', '>'), '&', ';')
}
