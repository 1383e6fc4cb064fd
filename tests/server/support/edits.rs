//! Seeded histories whose files are edited line by line, renamed and merged.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IteratorRandom};

use super::{Git, Run};

/// Each file's lines. A line is a number that is never used again, so only one diff is shortest.
type Files = BTreeMap<String, Vec<usize>>;

struct Author {
    random: StdRng,
    serial: usize,
}

impl Git {
    /// `length` commits on `trunk` and `dev`, which are merged into each other now and then.
    pub fn with_edits(seed: u64, length: usize) -> Self {
        let mut author = Author { random: StdRng::seed_from_u64(seed), serial: 0 };
        let mut branches: [(usize, Files); 2] = Default::default();
        let mut stream = String::new();
        for mark in 1..=length {
            let side = author.random.random_range(0..2);
            let ((tip, mut files), (other, theirs)) = (branches[side].clone(), &branches[1 - side]);
            let time = 1_700_000_000 + mark * 60 + author.random.random_range(0..200);
            stream += &format!("commit refs/heads/{}\nmark :{mark}\n", ["trunk", "dev"][side]);
            stream += &format!("committer Alice <alice@example.com> {time} +0000\ndata 0\n");
            if mark > 1 {
                stream += &format!("from :{tip}\n");
            }
            if tip != *other && author.random.random_ratio(1, 4) {
                stream += &format!("merge :{other}\n");
                author.merge(&mut files, theirs);
            }
            (0..3).for_each(|_| author.change(&mut files));
            stream += "deleteall\n";
            for (path, lines) in &files {
                let text: String =
                    lines.iter().map(|line| format!("This is line {line}\n")).collect();
                stream += &format!("M 100644 inline {path}\ndata {}\n{text}\n", text.len());
            }
            if mark == 1 {
                branches[1 - side] = (mark, files.clone());
            }
            branches[side] = (mark, files);
        }
        let git = Self::init();
        git.command("fast-import --quiet").input(stream).ok();
        git
    }
}

impl Author {
    fn next(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    fn change(&mut self, files: &mut Files) {
        let chosen = files.keys().choose(&mut self.random).cloned().filter(|_| files.len() > 3);
        let fresh = format!("folder{}/file{}", self.random.random_range(0..3), self.next());
        let (path, mut lines) = match chosen.and_then(|path| files.remove_entry(&path)) {
            Some(file) => file,
            None => (fresh.clone(), (0..120).map(|_| self.next()).collect()),
        };
        let start = self.random.random_range(0..=lines.len());
        let end = lines.len().min(start + self.random.random_range(0..5));
        let written: Vec<_> = (0..self.random.random_range(0..5)).map(|_| self.next()).collect();
        lines.splice(start..end, written);
        match self.random.random_range(0..24) {
            0 => None,
            1..=3 => files.insert(fresh, lines),
            _ => files.insert(path, lines),
        };
    }

    /// Takes the end of each file from the other side.
    fn merge(&mut self, ours: &mut Files, theirs: &Files) {
        for (path, their_lines) in theirs {
            let Some(lines) = ours.get_mut(path) else { continue };
            let meeting = lines.iter().enumerate().filter_map(|(at, line)| {
                Some((at, their_lines.iter().position(|theirs| theirs == line)?))
            });
            if let Some((at, their_at)) = meeting.choose(&mut self.random) {
                lines.splice(at.., their_lines[their_at..].iter().copied());
            }
        }
    }
}
