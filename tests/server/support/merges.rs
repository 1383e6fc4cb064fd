//! Seeded histories whose merges take each file from any parent, which is what path logs turn on.

use std::{collections::BTreeMap, fmt::Write};

use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{Git, Run};

/// `a/c` is a file in some commits and a folder in others.
const FILES: [&str; 10] =
    ["a-b", "a/b", "a/c", "a/c/d", "a/e/f", "Z", "é", "日本語/ünï.txt", "日本語/x", "src/lib.rs"];
const AUTHORS: [&str; 2] = ["Bob <bob@example.com>", "Carol Doe <carol@example.org>"];

/// Each file's mode and content.
type Files = BTreeMap<&'static str, (&'static str, u32)>;

impl Git {
    /// `trunk` ends `length` commits with several roots, merges of up to three parents, equal
    /// times, skewed clocks, deletions, changes of mode, and the same change made twice.
    pub fn with_merges(seed: u64, length: usize) -> Self {
        let mut random = StdRng::seed_from_u64(seed);
        let (mut snapshots, mut stream) = (Vec::<Files>::new(), String::new());
        for index in 0..length {
            let mut parents = Vec::new();
            let wanted = if index < 2 { 0 } else { [1, 1, 1, 2, 2, 3][random.random_range(0..6)] };
            for _ in 0..wanted {
                let parent = random.random_range(index.saturating_sub(4)..index);
                if !parents.contains(&parent) {
                    parents.push(parent);
                }
            }
            let files =
                next_files(&mut random, &Vec::from_iter(parents.iter().map(|at| &snapshots[*at])));
            let skew = if random.random_ratio(1, 4) { random.random_range(0..20) } else { 10 };
            let time = 1_700_000_000 + (index / 3 + skew) * 60;
            let (author, mark) = (AUTHORS[random.random_range(0..AUTHORS.len())], index + 1);
            writeln!(stream, "reset refs/heads/trunk\ncommit refs/heads/trunk\nmark :{mark}")
                .unwrap();
            writeln!(stream, "author {author} {} -0730", time - 3600).unwrap();
            writeln!(stream, "committer Alice <alice@example.com> {time} +0200").unwrap();
            writeln!(stream, "data <<END\nChange {mark}\n\nWhy.\nEND").unwrap();
            for (nth, parent) in parents.iter().enumerate() {
                let command = if nth == 0 { "from" } else { "merge" };
                writeln!(stream, "{command} :{}", parent + 1).unwrap();
            }
            stream += "deleteall\n";
            for (path, (mode, content)) in &files {
                writeln!(stream, "M {mode} inline {path}\ndata <<END\n{content}\nEND").unwrap();
            }
            snapshots.push(files);
        }
        let git = Self::init();
        git.command("fast-import --quiet").input(stream).ok();
        git
    }
}

fn next_files(random: &mut StdRng, parents: &[&Files]) -> Files {
    let mut files = Files::new();
    for path in FILES {
        let inherited = match parents.len() {
            0 => Some(("100644", 0)),
            count => parents[random.random_range(0..count)].get(path).copied(),
        };
        let version = match random.random_range(0..50) {
            0 => None,
            1 => inherited.map(|(_, content)| ("100755", content)),
            2..7 => Some(("100644", random.random_range(0..4))),
            _ => inherited,
        };
        if !(path == "a/c/d" && files.contains_key("a/c")) {
            files.extend(version.map(|version| (path, version)));
        }
    }
    files
}
