//! Generated histories, the same on every run.

use std::{
    io::{BufWriter, Write},
    path::PathBuf,
};

use crate::{Result, git::Git};

/// Of each generated file.
pub const LINES: usize = 60;

/// A line of commits that each change one line of one file, with a tag on every twentieth.
pub fn generate(directory: PathBuf, commits: usize) -> Result<Git> {
    let git = Git::init(directory)?;
    let mut files = vec![vec![0; LINES]; commits / 10];
    git.feed(&["fast-import", "--quiet"], |input| {
        let mut input = BufWriter::new(input);
        for n in 0..commits {
            let file = if n % 16 == 0 { 0 } else { n * 7919 % commits / 10 };
            let lines = &mut files[file];
            lines[n / 16 % LINES] = n;
            let line = |(at, value)| format!("let value_{file}_{at} = compute({value});\n");
            let text: String = lines.iter().enumerate().map(line).collect();
            let path = match file {
                0..10 => format!("file{file}.rs"),
                _ => format!("part{}/file{file}.rs", file / 40),
            };
            write!(input, "{}", commit("trunk", &format!("{} +0000", 1_600_000_000 + n * 600)))?;
            writeln!(input, "M 100644 inline {path}\ndata {}\n{text}", text.len())?;
            if n % 20 == 0 {
                writeln!(input, "reset refs/tags/v{n}\nfrom refs/heads/trunk\n")?;
            }
        }
        Ok(input.flush()?)
    })?;
    Ok(git)
}

/// The start of a commit, in the language of `git fast-import`.
pub fn commit(branch: &str, date: &str) -> String {
    let committer = format!("Bench <bench@example.com> {date}");
    format!("commit refs/heads/{branch}\ncommitter {committer}\ndata <<END\nChange a file\nEND\n")
}
