//! Seeded pairs of branches that are hard to merge.

use std::{collections::BTreeMap, io::Write};

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IteratorRandom};

use super::{Git, Run};

const BRANCHES: [&str; 2] = ["trunk", "dev"];
const SUBMODULE: &str = "160000";

/// A mode, and lines. A line is a number that is never used again.
type File = (&'static str, Vec<usize>);
type Files = BTreeMap<String, File>;

struct Author {
    random: StdRng,
    serial: usize,
    stream: Vec<u8>,
    /// The files of each commit, by its mark less one.
    snapshots: Vec<Files>,
}

impl Git {
    /// `trunk`, which is checked out, and `dev` each add three commits to the tag `base`. They edit,
    /// rename and delete the same few files, among them a binary one and a submodule, change modes,
    /// rename folders and put folders in the place of files. With every third seed the two also
    /// merge each other criss-cross, and with every fourth they begin with the same change.
    pub fn with_diverged_branches(seed: u64) -> Self {
        let random = StdRng::seed_from_u64(seed);
        let mut author = Author { random, serial: 0, stream: Vec::new(), snapshots: Vec::new() };
        let paths = ["a/one", "a/two", "b/three", "b/c/fóur", "five", "six", "image.bin"];
        let mut base = Files::from(paths.map(|path| (path.to_owned(), author.new_file())));
        base.insert("module".to_owned(), (SUBMODULE, vec![1]));
        let mut tips = [author.commit("tags/base", &[], base); 2];
        for round in 0..3 {
            let mut changed = tips.map(|tip| author.changed(tip));
            if round == 0 && seed % 4 == 1 {
                changed[1] = changed[0].clone();
            }
            for (side, files) in changed.into_iter().enumerate() {
                tips[side] = author.commit(&branch(side), &[tips[side]], files);
            }
            if round == 0 && seed.is_multiple_of(3) {
                tips = [0, 1].map(|side| author.merge(side, [tips[side], tips[1 - side]]));
            }
        }
        let git = Self::init();
        git.command("fast-import --quiet").input(author.stream).ok();
        git.run("reset --hard");
        git
    }
}

fn branch(side: usize) -> String {
    format!("heads/{}", BRANCHES[side])
}

/// Takes away whatever is at `path`, below it, or a file above it.
fn put(files: &mut Files, path: String, file: File) {
    let is_below = |inner: &str, outer: &str| inner.starts_with(&format!("{outer}/"));
    files.retain(|other, _| !is_below(other, &path) && !is_below(&path, other));
    files.insert(path, file);
}

impl Author {
    fn next(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn new_file(&mut self) -> File {
        ("100644", (0..24).map(|_| self.next()).collect())
    }

    fn changed(&mut self, mark: usize) -> Files {
        let mut files = self.snapshots[mark - 1].clone();
        let path = files.keys().choose(&mut self.random).unwrap().clone();
        let (mode, mut lines) = files.remove(&path).unwrap();
        let (at, serial) = (self.random.random_range(0..lines.len()), self.next());
        match self.random.random_range(0..16) {
            _ if mode == SUBMODULE => put(&mut files, path, (mode, vec![serial])),
            0 => {}
            1 | 2 => put(&mut files, format!("b/moved-{serial}"), (mode, lines)),
            3 => put(&mut files, path, (if mode == "100644" { "100755" } else { "100644" }, lines)),
            4 => put(&mut files, format!("{path}/inner"), self.new_file()),
            5 => {
                files.insert(path, (mode, lines));
                let moved = |(path, file): (String, File)| match path.strip_prefix("a/") {
                    Some(rest) => (format!("a-{serial}/{rest}"), file),
                    None => (path, file),
                };
                files = files.into_iter().map(moved).collect();
            }
            choice @ 6..10 => {
                files.insert(path, (mode, lines));
                let path = ["a/new", "new", "new", "new/inner"][choice - 6];
                put(&mut files, path.to_owned(), self.new_file());
            }
            _ => {
                lines[at] = serial;
                files.insert(path, (mode, lines));
            }
        }
        // Both sides edit this one often, and only sometimes in the same place.
        if let Some((_, lines)) = files.get_mut("five").filter(|_| self.random.random_bool(0.5)) {
            let at = self.random.random_range(0..lines.len());
            lines[at] = self.next();
        }
        files
    }

    /// Takes each file that only the other side has changed.
    fn merge(&mut self, side: usize, parents: [usize; 2]) -> usize {
        let (base, [ours, theirs]) =
            (&self.snapshots[0], parents.map(|it| &self.snapshots[it - 1]));
        let mut files = ours.clone();
        for path in base.keys().chain(theirs.keys()).filter(|it| ours.get(*it) == base.get(*it)) {
            match theirs.get(path) {
                Some(file) => put(&mut files, path.clone(), file.clone()),
                None => drop(files.remove(path)),
            }
        }
        self.commit(&branch(side), &parents, files)
    }

    fn commit(&mut self, name: &str, parents: &[usize], files: Files) -> usize {
        let (mark, stream) = (self.snapshots.len() + 1, &mut self.stream);
        let time = 1_700_000_000 + mark * 60;
        writeln!(stream, "commit refs/{name}\nmark :{mark}").unwrap();
        writeln!(stream, "author Bob <bob@example.com> {} -0730", time - 3600).unwrap();
        writeln!(stream, "committer Alice <alice@example.com> {time} +0200").unwrap();
        writeln!(stream, "data <<END\nChange {mark}\n\nWhy.\nEND").unwrap();
        for (command, parent) in ["from", "merge"].iter().zip(parents) {
            writeln!(stream, "{command} :{parent}").unwrap();
        }
        writeln!(stream, "deleteall").unwrap();
        for (path, (mode, lines)) in &files {
            if *mode == SUBMODULE {
                writeln!(stream, "M {mode} {:040x} {path}", lines[0]).unwrap();
                continue;
            }
            let end = if path.ends_with(".bin") { "\0\n" } else { "\n" };
            let text = String::from_iter(lines.iter().map(|line| format!("Line {line}{end}")));
            writeln!(stream, "M {mode} inline {path}\ndata {}\n{text}", text.len()).unwrap();
        }
        self.snapshots.push(files);
        mark
    }
}
