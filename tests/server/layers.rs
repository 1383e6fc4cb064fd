//! Imports point down the layers of `docs/architecture.md`, and never form a cycle.

mod cycles;

use std::{collections::BTreeMap, fs, path::Path};

const LAYERS: &[&[&str]] = &[
    &["model"],
    &["concurrency"],
    &["render"],
    &["net"],
    &["store", "git", "blobs"],
    &["forge"],
    &["http"],
    &["graphql", "rest", "transport", "oauth", "web"],
    &["server"],
    &["cli"],
];

/// Crates, types and functions, with the only folders that may name them.
const KEPT_IN: &[(&str, &[&str])] = &[
    ("sea_orm::", &["store"]),
    ("rusqlite::", &["store"]),
    ("object_store::", &["blobs"]),
    ("gix::", &["git"]),
    ("async_graphql::", &["graphql"]),
    ("axum::", &["http", "graphql", "rest", "transport", "oauth", "web", "server"]),
    // Edges read git data through `RepoContent`, which picks the lane.
    ("Reader", &["git", "forge"]),
    ("Objects", &["git", "forge"]),
    ("read_heavy", &["git", "forge"]),
    ("read_with_other", &["git", "forge"]),
];

fn source_of(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_of(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it == "rs") => {
            fs::read_to_string(path).unwrap()
        }
        Err(_) => String::new(),
    }
}

/// The first name of each path after a `crate::`.
fn imports(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for rest in source.split("crate::").skip(1) {
        let (mut depth, mut starts) = (0, vec![0]);
        for (at, byte) in rest.bytes().enumerate() {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            match (depth, byte) {
                (0, _) => break,
                (1, b'{' | b',') => starts.push(at + 1),
                _ => {}
            }
        }
        let words = starts.into_iter().map(|at| rest[at..].trim_start());
        names.extend(words.filter_map(|it| it.split(|c: char| !c.is_alphanumeric()).next()));
    }
    names
}

/// A type's name counts only as a whole word, so that `BufReader` is not taken for `Reader`.
fn mentions(source: &str, name: &str) -> bool {
    if name.starts_with(char::is_uppercase) {
        source.split(|c: char| !c.is_alphanumeric()).any(|word| word == name)
    } else {
        source.contains(name)
    }
}

#[test]
fn imports_point_down() {
    let height = |folder: &str| LAYERS.iter().position(|layer| layer.contains(&folder));
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for path in
        fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path()).filter(|it| it.is_dir())
    {
        let (folder, source) = (path.file_name().unwrap().to_str().unwrap(), source_of(&path));
        assert!(height(folder).is_some(), "{folder} is in no layer");
        let imports = imports(&source);
        assert!(folder == "model" || imports.contains(&"model"));
        for import in imports.into_iter().filter(|import| *import != folder) {
            assert!(height(import) < height(folder), "{folder} imports {import}");
            assert!(import != "store" || folder == "forge", "{folder} goes around the use cases");
        }
        for (name, _) in KEPT_IN.iter().filter(|(_, folders)| !folders.contains(&folder)) {
            assert!(!mentions(&source, name), "{folder} uses {name}");
        }
    }
}

/// The text of each Rust file, by its path below `src/`.
fn sources() -> BTreeMap<String, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut sources, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs") {
            let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
            sources.insert(name.to_owned(), fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

#[test]
fn every_folder_says_what_it_holds() {
    let sources = sources();
    for path in sources.keys() {
        for (end, _) in path.match_indices('/') {
            let index = format!("{}/mod.rs", &path[..end]);
            let is_described = sources.get(&index).is_some_and(|text| text.starts_with("//! "));
            assert!(is_described, "{index} must begin with a doc comment");
        }
    }
}

#[test]
fn only_graphql_types_import_each_other() {
    let mut cycles = cycles::find(&sources());
    // The schema is a graph: a repository has an owner, who has repositories.
    cycles.retain(|files| !files.iter().all(|file| file.starts_with("graphql/schema/")));
    assert!(cycles.is_empty(), "these files import each other: {cycles:#?}");
}
