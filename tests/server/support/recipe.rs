//! The manual's recipes, so that a test runs the page's own text.

use std::fs;

/// The `N` GraphQL documents in the section `## {heading}` of a page in `docs/`, in order.
#[track_caller]
pub fn recipe<const N: usize>(page: &str, heading: &str) -> [String; N] {
    code_blocks(page, heading, "graphql")
}

/// The same for blocks in any language.
#[track_caller]
pub fn code_blocks<const N: usize>(page: &str, heading: &str, language: &str) -> [String; N] {
    let page = fs::read_to_string(format!("{}/docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut sections = page.split("\n## ");
    let section = sections.find(|it| it.lines().next() == Some(heading)).expect("the section");
    let fence = format!("```{language}\n");
    let blocks = section.split(&fence).skip(1);
    let documents = Vec::from_iter(blocks.map(|it| it.split_once("```").unwrap().0.to_owned()));
    documents.try_into().expect("the test runs every step of the recipe")
}
