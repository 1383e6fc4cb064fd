//! Source code as lines of HTML, with a class for each kind of token.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use maud::html;
use syntect::{
    easy::ScopeRegionIterator,
    parsing::{ParseState, Scope, ScopeStack},
};

use super::language::SYNTAXES;

/// Grammars backtrack, so highlighting stops at a line this long, or after this much time.
const LONGEST_LINE: usize = 2000;
const PATIENCE: Duration = Duration::from_secs(2);

/// Languages that have no grammar here, and a near one that does.
const STAND_INS: [(&str, &str); 8] = [
    ("cjs", "js"),
    ("jsx", "js"),
    ("kt", "scala"),
    ("mjs", "js"),
    ("scss", "css"),
    ("toml", "properties"),
    ("ts", "js"),
    ("tsx", "js"),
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

struct Highlighter {
    state: ParseState,
    scopes: ScopeStack,
}

impl Highlighter {
    fn for_file(name: &str, text: &str) -> Option<Self> {
        let ending = name.rsplit('.').next()?;
        let ending =
            STAND_INS.iter().find(|(its, _)| *its == ending).map_or(ending, |(_, near)| near);
        let first_line = text.lines().next().filter(|line| line.len() <= LONGEST_LINE);
        let syntax = SYNTAXES.find_syntax_by_extension(ending);
        let syntax = syntax.or_else(|| SYNTAXES.find_syntax_by_first_line(first_line?))?;
        Some(Self { state: ParseState::new(syntax), scopes: ScopeStack::new() })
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
pub fn lines(file_name: &str, text: &str) -> Vec<String> {
    let (mut highlighter, started) = (Highlighter::for_file(file_name, text), Instant::now());
    let render = |line: &str| {
        highlighter.take_if(|_| line.len() > LONGEST_LINE || started.elapsed() > PATIENCE);
        let highlighted = highlighter.as_mut().and_then(|highlighter| highlighter.line(line));
        highlighted.unwrap_or_else(|| html! { (line) }.into_string())
    };
    text.lines().map(render).collect()
}
