//! GitHub's dialect of Markdown, as HTML that is not yet sanitized.

use std::{borrow::Cow, collections::BTreeMap, fmt};

use comrak::{
    Arena, Node, Options,
    adapters::{SyntaxHighlightMeta, SyntaxHighlighterAdapter},
    arena_tree::NodeEdge,
    html::{format_document_with_plugins, write_opening_tag},
    options::Plugins,
};

use super::{CancelCheck, MAX_HTML_BYTES, MAX_NODES, front_matter, headings::Headings};
use crate::{
    model::Result,
    render::highlight::{self, Deadline},
};

/// comrak limits how deeply lists nest, but not quotes or emphasis.
const MAX_DEPTH: usize = 256;

/// `None` if the document passes a bound.
pub(super) fn to_html(text: &str, cancel: CancelCheck<'_>) -> Result<Option<String>> {
    let (html, body) = front_matter::split(text).unwrap_or((String::new(), text));
    let (arena, options) = (Arena::new(), options());
    let must_stop = || arena.len() > MAX_NODES || cancel().is_err();
    let parsed = comrak::try_parse_document(&arena, body, &options, &must_stop);
    cancel()?;
    let Some(document) = parsed.ok().filter(|document| is_shallow(document)) else {
        return Ok(None);
    };
    let (headings, code) = (Headings::assign(document), CodeBlocks(Deadline::start(cancel)));
    let mut plugins = Plugins::default();
    plugins.render.heading_adapter = Some(&headings);
    plugins.render.codefence_syntax_highlighter = Some(&code);
    let mut output = Output { html, cancel };
    let written = format_document_with_plugins(document, &options, &mut output, &plugins);
    cancel()?;
    Ok(written.is_ok().then_some(output.html))
}

fn is_shallow(document: Node<'_>) -> bool {
    let mut depth = 0;
    document.traverse().all(|edge| {
        match edge {
            NodeEdge::Start(_) => depth += 1,
            NodeEdge::End(_) => depth -= 1,
        }
        depth <= MAX_DEPTH
    })
}

/// Fails a write, and so stops the formatter, past the bound or the end of the request.
struct Output<'a> {
    html: String,
    cancel: CancelCheck<'a>,
}

impl fmt::Write for Output<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.html.len() + text.len() > MAX_HTML_BYTES || (self.cancel)().is_err() {
            return Err(fmt::Error);
        }
        self.html.write_str(text)
    }
}

fn options() -> Options<'static> {
    let mut options = Options::default();
    options.extension.alerts = true;
    options.extension.autolink = true;
    options.extension.footnotes = true;
    options.extension.math_code = true;
    options.extension.math_dollars = true;
    options.extension.shortcodes = true;
    options.extension.strikethrough = true;
    options.extension.table = true;
    options.extension.tasklist = true;
    options.render.tasklist_classes = true;
    // Inline HTML is common in READMEs, and the sanitizer has the last word.
    options.render.r#unsafe = true;
    options
}

/// Highlights fenced code. All the blocks of a document share one deadline.
struct CodeBlocks<'a>(Deadline<'a>);

impl SyntaxHighlighterAdapter for CodeBlocks<'_> {
    fn write_highlighted(
        &self,
        out: &mut dyn fmt::Write,
        block: &SyntaxHighlightMeta<'_>,
    ) -> fmt::Result {
        let lines = highlight::snippet(block.lang, block.code, self.0);
        lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    }

    fn write_pre_tag(
        &self,
        out: &mut dyn fmt::Write,
        _: &SyntaxHighlightMeta<'_>,
        attributes: BTreeMap<&str, Cow<'_, str>>,
    ) -> fmt::Result {
        write_opening_tag(out, "pre", attributes)
    }

    fn write_code_tag(
        &self,
        out: &mut dyn fmt::Write,
        _: &SyntaxHighlightMeta<'_>,
        attributes: BTreeMap<&str, Cow<'_, str>>,
    ) -> fmt::Result {
        write_opening_tag(out, "code", attributes)
    }
}
