//! Finds cycles among files' top-level `use` declarations. An import counts for the file that defines
//! the name, through any re-exports.

use std::collections::{BTreeMap, BTreeSet};

/// A path from the crate's root.
type ItemPath<'a> = Vec<&'a str>;

struct Import<'a> {
    path: ItemPath<'a>,
    /// The alias or the last segment, which may be `*`.
    name: &'a str,
    is_reexport: bool,
}

struct Module<'a> {
    file: &'a str,
    source: &'a str,
    imports: Vec<Import<'a>>,
}

type Modules<'a> = BTreeMap<ItemPath<'a>, Module<'a>>;
type Graph<'a> = BTreeMap<&'a str, BTreeSet<&'a str>>;

/// Each set of files that all reach one another. `sources` has each file's text by its path.
pub fn find(sources: &BTreeMap<String, String>) -> BTreeSet<Vec<String>> {
    let modules = modules(sources);
    let mut graph = Graph::new();
    for module in modules.values() {
        let imports = module.imports.iter().filter(|import| !import.is_reexport);
        let targets = imports.filter_map(|import| resolve(&modules, &import.path, 0));
        let files = targets.map(|target| target.file).filter(|file| *file != module.file);
        graph.insert(module.file, files.collect());
    }
    let reached: Graph = graph.keys().map(|file| (*file, reachable(&graph, file))).collect();
    let cycles = reached.iter().map(|(file, others)| {
        let mutual = others.iter().filter(|other| reached[**other].contains(file));
        mutual.map(ToString::to_string).collect::<Vec<_>>()
    });
    cycles.filter(|files| !files.is_empty()).collect()
}

fn reachable<'a>(graph: &Graph<'a>, start: &'a str) -> BTreeSet<&'a str> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(file) = pending.pop() {
        pending.extend(graph[file].iter().copied().filter(|next| seen.insert(*next)));
    }
    seen
}

fn module_path(file: &str) -> ItemPath<'_> {
    file.trim_end_matches(".rs").split('/').filter(|it| !matches!(*it, "mod" | "main")).collect()
}

fn modules(sources: &BTreeMap<String, String>) -> Modules<'_> {
    let known: BTreeSet<_> = sources.keys().map(|file| module_path(file)).collect();
    let mut modules = Modules::new();
    for (file, source) in sources {
        let here = module_path(file);
        let mut imports = declarations(source);
        imports.retain_mut(|import| make_absolute(&mut import.path, &here, &known));
        modules.insert(here, Module { file, source, imports });
    }
    modules
}

/// The `use` declarations that begin a line, with their paths as written.
fn declarations(source: &str) -> Vec<Import<'_>> {
    let mut imports = Vec::new();
    for (at, keyword) in source.match_indices("use ") {
        let before = source[..at].rsplit('\n').next().unwrap();
        if matches!(before, "" | "pub " | "pub(crate) " | "pub(super) ") {
            let tree = source[at + keyword.len()..].split(';').next().unwrap();
            flatten(tree, !before.is_empty(), &mut imports);
        }
    }
    imports
}

/// Adds an import for each leaf of a tree such as `a::{self, b::C as D}`.
fn flatten<'a>(tree: &'a str, is_reexport: bool, imports: &mut Vec<Import<'a>>) {
    let mut prefixes = vec![ItemPath::new()];
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let text = piece.trim_end_matches(['{', '}', ',']).trim();
        let (text, alias) = text.split_once(" as ").map_or((text, None), |(a, b)| (a, Some(b)));
        let mut path = prefixes.last().unwrap().clone();
        path.extend(text.split("::").filter(|it| !it.is_empty() && text != "self"));
        if piece.ends_with('{') {
            prefixes.push(path);
        } else if !text.is_empty() {
            let name = alias.unwrap_or(path[path.len() - 1]);
            imports.push(Import { path, name, is_reexport });
        }
        if piece.ends_with('}') {
            prefixes.pop();
        }
    }
}

/// False for a path into another crate.
fn make_absolute<'a>(
    path: &mut ItemPath<'a>,
    here: &[&'a str],
    known: &BTreeSet<ItemPath<'a>>,
) -> bool {
    let ups = path.iter().take_while(|segment| **segment == "super").count();
    *path = match path[0] {
        "crate" => path[1..].to_vec(),
        "self" => [here, &path[1..]].concat(),
        "super" => [&here[..here.len() - ups], &path[ups..]].concat(),
        _ if known.contains(&[here, &path[..1]].concat()) => [here, &path[..]].concat(),
        _ => return false,
    };
    true
}

/// The module that defines `path`. `None` for a folder, which names no one file.
fn resolve<'m, 'a>(
    modules: &'m Modules<'a>,
    path: &[&'a str],
    depth: u8,
) -> Option<&'m Module<'a>> {
    if let Some(module) = modules.get(path) {
        return (!module.file.ends_with("mod.rs")).then_some(module);
    }
    let (module, name) =
        (0..path.len()).rev().find_map(|at| Some((modules.get(&path[..at])?, path[at])))?;
    // Globs may import each other.
    if depth > 8 || name == "*" {
        return Some(module);
    }
    if let Some(import) = module.imports.iter().find(|it| it.name == name && it.path != path) {
        return resolve(modules, &import.path, depth + 1);
    }
    let globs = module.imports.iter().filter(|import| import.name == "*");
    let through_globs = globs.filter_map(|glob| {
        resolve(modules, &[&glob.path[..glob.path.len() - 1], &[name]].concat(), depth + 1)
    });
    let mut candidates = std::iter::once(module).chain(through_globs);
    Some(candidates.find(|it| defines(it.source, name)).unwrap_or(module))
}

fn defines(source: &str, name: &str) -> bool {
    const KEYWORDS: [&str; 7] = ["struct ", "enum ", "trait ", "type ", "fn ", "const ", "static "];
    source.match_indices(name).any(|(at, _)| {
        KEYWORDS.iter().any(|keyword| source[..at].ends_with(keyword))
            && !source[at + name.len()..].starts_with(|c: char| c.is_alphanumeric() || c == '_')
    })
}

#[test]
fn cycles_are_found_through_reexports_and_nowhere_else() {
    let cycles_with = |last: &str| {
        let tree = [
            ("main.rs", "mod a;\nmod b;"),
            ("a/mod.rs", "pub use self::{one::One as First, two::*};"),
            ("a/one.rs", "use super::Two;\npub struct One;"),
            ("a/two.rs", "use std::fmt;\nuse crate::{\n    b::{self, Three},\n};\npub struct Two;"),
            ("a/leaf.rs", "pub struct Leaf;"),
            ("b/mod.rs", "pub use three::Three;"),
            ("b/three.rs", last),
        ];
        let sources = tree.map(|(file, text)| (file.to_owned(), text.to_owned()));
        Vec::from_iter(find(&sources.into()))
    };
    assert_eq!(cycles_with("use crate::a::First;"), [["a/one.rs", "a/two.rs", "b/three.rs"]]);
    for direct in ["use crate::a::Two;", "use super::super::a::{leaf, two::{self}};"] {
        assert_eq!(cycles_with(direct), [["a/two.rs", "b/three.rs"]], "{direct}");
    }
    for harmless in ["use crate::a::leaf::Leaf;", "// use crate::a::First;", "use other::a::First;"]
    {
        assert!(cycles_with(harmless).is_empty(), "{harmless}");
    }
}
