//! Tells a file's language from its name.

use std::sync::LazyLock;

use syntect::parsing::{SyntaxReference, SyntaxSet};

pub(super) static SYNTAXES: LazyLock<SyntaxSet> = LazyLock::new(SyntaxSet::load_defaults_newlines);

/// By the whole name, as for `Makefile`, or else by the extension.
pub fn language_of(path: &str) -> Option<&'static str> {
    let name = path.rsplit('/').next()?;
    claiming(name).or_else(|| claiming(name.rsplit_once('.')?.1))
}

/// Dialects share extensions with the language that they add to, whose name is the shortest.
fn claiming(ending: &str) -> Option<&'static str> {
    let claims = |syntax: &&SyntaxReference| syntax.file_extensions.iter().any(|own| own == ending);
    let names = SYNTAXES.syntaxes().iter().filter(claims).map(|syntax| syntax.name.as_str());
    names.min_by_key(|name| name.len())
}
