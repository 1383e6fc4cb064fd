//! Source code as lines of HTML, with a class for each kind of token.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use maud::html;
use syntect::{
    easy::ScopeRegionIterator,
    parsing::{ParseState, Scope, ScopeStack, SyntaxReference},
};

use super::{CancelCheck, language::SYNTAXES};
use crate::model::Result;

/// Grammars backtrack, so highlighting stops at a line this long, or after this much time.
const LONGEST_LINE: usize = 1000;
const PATIENCE: Duration = Duration::from_secs(2);

/// Languages that have no grammar here, and a near one that does.
const STAND_INS: [(&str, &str); 11] = [
    ("cjs", "js"),
    ("jsx", "js"),
    ("kt", "scala"),
    ("kotlin", "scala"),
    ("mjs", "js"),
    ("scss", "css"),
    ("shell", "sh"),
    ("toml", "properties"),
    ("ts", "js"),
    ("tsx", "js"),
    ("typescript", "js"),
];

static CLASSES: LazyLock<Vec<(Scope, &str)>> = LazyLock::new(|| {
    let classes = [
        ("comment", "hl-comment"),
        ("constant", "hl-constant"),
        ("entity.name.function", "hl-function"),
        ("entity.name.section", "hl-heading"),
        ("entity.name.tag", "hl-tag"),
        ("entity.name", "hl-type"),
        ("keyword.operator", ""),
        ("keyword", "hl-keyword"),
        ("markup.deleted", "hl-removed"),
        ("markup.heading", "hl-heading"),
        ("markup.inserted", "hl-added"),
        ("storage", "hl-keyword"),
        ("string", "hl-string"),
        ("support.function", "hl-function"),
        ("support.macro", "hl-function"),
        ("support.type", "hl-type"),
    ];
    classes.into_iter().filter_map(|(name, class)| Some((Scope::new(name).ok()?, class))).collect()
});

fn stand_in(language: &str) -> &str {
    STAND_INS.iter().find(|(its, _)| *its == language).map_or(language, |(_, near)| near)
}

/// When highlighting stops: after [`PATIENCE`], or with its request.
#[derive(Clone, Copy)]
pub(super) struct Deadline<'a>(Instant, CancelCheck<'a>);

impl<'a> Deadline<'a> {
    pub fn start(cancel: CancelCheck<'a>) -> Self {
        Self(Instant::now() + PATIENCE, cancel)
    }

    fn has_passed(self) -> bool {
        Instant::now() > self.0 || self.1().is_err()
    }
}

struct Highlighter {
    state: ParseState,
    scopes: ScopeStack,
}

impl Highlighter {
    fn for_file(name: &str, text: &str) -> Option<Self> {
        let ending = stand_in(name.rsplit('.').next()?);
        let first_line = text.lines().next().filter(|line| line.len() <= LONGEST_LINE);
        let syntax = SYNTAXES.find_syntax_by_extension(ending);
        let syntax = syntax.or_else(|| SYNTAXES.find_syntax_by_first_line(first_line?))?;
        Some(Self::new(syntax))
    }

    fn new(syntax: &SyntaxReference) -> Self {
        Self { state: ParseState::new(syntax), scopes: ScopeStack::new() }
    }

    /// The class of the innermost scope that has one.
    fn class(&self) -> &'static str {
        let class_of =
            |scope: &Scope| CLASSES.iter().find(|(prefix, _)| prefix.is_prefix_of(*scope));
        self.scopes.as_slice().iter().rev().find_map(class_of).map_or("", |(_, class)| class)
    }

    fn line(&mut self, line: &str) -> Option<String> {
        let line = format!("{line}\n");
        let operations = self.state.parse_line(&line, &SYNTAXES).ok()?;
        let mut tokens: Vec<(&str, String)> = Vec::new();
        for (text, operation) in ScopeRegionIterator::new(&operations, &line) {
            self.scopes.apply(operation).ok()?;
            let (class, text) = (self.class(), text.trim_end_matches('\n'));
            match tokens.last_mut() {
                _ if text.is_empty() => {}
                Some((last, token)) if *last == class => token.push_str(text),
                _ => tokens.push((class, text.to_owned())),
            }
        }
        let markup = html! {
            @for (class, text) in tokens {
                @if class.is_empty() { (text) } @else { span class=(class) { (text) } }
            }
        };
        Some(markup.into_string())
    }
}

/// Every line of `text`. Those that are not highlighted are only escaped.
pub fn lines(file_name: &str, text: &str, cancel: CancelCheck<'_>) -> Result<Vec<String>> {
    let lines = render(Highlighter::for_file(file_name, text), text, Deadline::start(cancel));
    cancel().map(|()| lines)
}

/// Like [`lines`], for code whose language is given by its name or its extension, as in `rust,ignore`.
pub(super) fn snippet(language: &str, text: &str, deadline: Deadline<'_>) -> Vec<String> {
    let token = language.split(',').next().filter(|it| !it.is_empty() && !deadline.has_passed());
    let syntax = token.and_then(|token| SYNTAXES.find_syntax_by_token(stand_in(token)));
    render(syntax.map(Highlighter::new), text, deadline)
}

fn render(mut highlighter: Option<Highlighter>, text: &str, deadline: Deadline<'_>) -> Vec<String> {
    let render = |line: &str| {
        highlighter.take_if(|_| line.len() > LONGEST_LINE || deadline.has_passed());
        let highlighted = highlighter.as_mut().and_then(|highlighter| highlighter.line(line));
        highlighted.unwrap_or_else(|| html! { (line) }.into_string())
    };
    text.lines().map(render).collect()
}
