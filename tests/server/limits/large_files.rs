//! Files that are costly to load or to compare.

use super::git_data::{Hosted, commit};
use crate::support::*;

const COUNTS: &str = "HEAD { commit { changes { results { additions deletions binary } } } }";
const BLAME: &str = r#"blame(path: "file") { lineCount }"#;

/// The repository with two versions of `file`, and the counts of their diff.
fn with_versions(old: &str, new: &str) -> (Hosted, Value) {
    let site = Hosted::new(&[]);
    site.import(commit("A", "Old", &[("file", old)]) + &commit("A", "New", &[("file", new)]));
    let counts = site.read(COUNTS).value()["HEAD"]["commit"]["changes"]["results"][0].take();
    (site, counts)
}

fn lines(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|n| format!("{n}\n")).collect()
}

#[test]
fn a_file_of_millions_of_lines_is_not_compared() {
    let (site, counts) = with_versions("a\n", &"\n".repeat(8_000_000));
    assert_eq!(counts["binary"], true);
    assert_contains(&site.read(BLAME).message(), "too many lines");
}

#[test]
fn a_long_file_is_compared_unless_it_is_shuffled() {
    const COUNT: usize = 60_000;
    let swapped = (0..COUNT).map(|n| if n % 1000 < 2 { n ^ 1 } else { n });
    let (site, counts) = with_versions(&lines(0..COUNT), &lines(swapped));
    assert_eq!(site.git("diff --numstat trunk~ trunk", ""), "60\t60\tfile");
    assert_eq!(counts, json!({ "additions": 60, "deletions": 60, "binary": false }));

    let (site, counts) = with_versions(&lines(0..COUNT), &lines((0..COUNT).rev()));
    assert_eq!(counts["binary"], true);
    assert_contains(&site.read(BLAME).message(), "too many edits");
}

#[test]
fn a_small_file_that_is_a_delta_of_a_huge_one_is_left_to_git() {
    let site = Hosted::new(&[]);
    let (huge, small) = ("a".repeat(300 << 20), "a".repeat(4000));
    // fast-import stores each blob as a delta of the one before.
    let stream = commit("A", "Add", &[("huge", &huge), ("small", &small)]);
    site.git("-c core.compression=1 -c fastimport.unpackLimit=0 fast-import --quiet", stream);
    let base = site.git("cat-file --batch-check=%(deltabase)", "trunk:small");
    assert_eq!(base, site.git("rev-parse trunk:huge", ""));
    assert_eq!(site.alice.get("/alice/demo/raw/trunk/small").text().unwrap(), small);
    assert_contains(&site.read(r#"blame(path: "small") { lineCount }"#).message(), "only git");
}
