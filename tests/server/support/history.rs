//! Seeded histories that are hard to page through.

use rand::{RngExt, SeedableRng, rngs::StdRng};

use super::{Git, Run};

const BRANCHES: [&str; 4] = ["trunk", "dev", "feature/a", "feature/b"];
const FILES: [&str; 7] = ["a-b", "a.txt", "a/b", "a/c/d", "a0", "src/lib.rs", "Z"];

impl Git {
    /// `length` commits on a few branches, all merged into `trunk` by the last. They have merges
    /// with several parents, equal times, parents younger than their children, and tags of both
    /// kinds. The work tree is not checked out.
    pub fn with_history(seed: u64, length: usize) -> Self {
        let mut random = StdRng::seed_from_u64(seed);
        let mut tips = [None; BRANCHES.len()];
        let mut stream = String::new();
        for mark in 1..=length {
            let is_last = mark == length;
            let branch = if is_last { 0 } else { random.random_range(0..BRANCHES.len()) };
            let mut parents = Vec::from_iter(tips[branch].or((mark > 1).then(|| mark - 1)));
            for tip in tips.into_iter().flatten() {
                if !parents.contains(&tip) && (is_last || random.random_ratio(1, 6)) {
                    parents.push(tip);
                }
            }
            stream += &commit(&mut random, BRANCHES[branch], mark, &parents);
            stream += &tag(&mut random, mark);
            tips[branch] = Some(mark);
        }
        let git = Self::init();
        git.command("fast-import --quiet").input(stream).ok();
        git
    }
}

fn commit(random: &mut StdRng, branch: &str, mark: usize, parents: &[usize]) -> String {
    let skew = if random.random_ratio(1, 4) { random.random_range(0..40) } else { 20 };
    let time = 1_700_000_000 + (mark / 3 + skew) * 60;
    let file = FILES[random.random_range(0..FILES.len())];
    let mut lines = vec![
        format!("commit refs/heads/{branch}\nmark :{mark}"),
        format!("author Bob <bob@example.com> {} -0730", time - 3600),
        format!("committer Alice <alice@example.com> {time} +0200"),
        data(&format!("Change {mark}\n\nIt touches {file}.\n")),
    ];
    for (index, parent) in parents.iter().enumerate() {
        lines.push(format!("{} :{parent}", if index == 0 { "from" } else { "merge" }));
    }
    lines.push(format!("M 100644 inline {file}"));
    lines.push(data(&format!("first\n{mark}\nlast\n")));
    lines.join("\n") + "\n"
}

fn tag(random: &mut StdRng, mark: usize) -> String {
    match random.random_range(0..8) {
        0 => format!("reset refs/tags/light-{mark}\nfrom :{mark}\n\n"),
        1 => format!(
            "tag v{mark}\nfrom :{mark}\ntagger Alice <alice@example.com> 1700000000 +0000\n{}\n",
            data("A release\n")
        ),
        _ => String::new(),
    }
}

fn data(text: &str) -> String {
    format!("data {}\n{text}", text.len())
}
