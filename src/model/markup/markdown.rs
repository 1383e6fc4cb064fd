//! GitHub's dialect of Markdown, as HTML that is not yet sanitized.

use std::{borrow::Cow, collections::BTreeMap, fmt};

use comrak::{
    Arena, Options,
    adapters::{SyntaxHighlightMeta, SyntaxHighlighterAdapter},
    html::{format_document_with_plugins, write_opening_tag},
    options::Plugins,
};

use super::{front_matter, headings::Headings};
use crate::model::highlight::{self, Deadline};

pub(super) fn to_html(text: &str) -> Result<String, fmt::Error> {
    let (mut html, body) = front_matter::split(text).unwrap_or((String::new(), text));
    let (arena, options) = (Arena::new(), options());
    let document = comrak::parse_document(&arena, body, &options);
    let (headings, code) = (Headings::assign(document), CodeBlocks(Deadline::start()));
    let mut plugins = Plugins::default();
    plugins.render.heading_adapter = Some(&headings);
    plugins.render.codefence_syntax_highlighter = Some(&code);
    format_document_with_plugins(document, &options, &mut html, &plugins)?;
    Ok(html)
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
struct CodeBlocks(Deadline);

impl SyntaxHighlighterAdapter for CodeBlocks {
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
