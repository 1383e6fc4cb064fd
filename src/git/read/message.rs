//! The parts of a commit message, by git's rules.

/// Lines that git writes itself. One of them lets a block of trailers hold other text too.
const GIT_PREFIXES: [&str; 2] = ["Signed-off-by: ", "(cherry picked from commit "];
const SCISSORS: &str = "# ------------------------ >8 ------------------------";

pub(super) fn summary(message: &str) -> String {
    let lines = message.lines().map(str::trim_ascii_end).skip_while(|line| line.is_empty());
    lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

pub(super) fn trailers(message: &str) -> Vec<(String, String)> {
    let lines = meaningful_lines(message);
    let Some(gap) = lines.iter().rposition(|line| is_blank(line)) else { return Vec::new() };
    let mut trailers: Vec<(String, String)> = Vec::new();
    let (mut good, mut other, mut by_git, mut in_trailer) = (0, 0, false, false);
    for line in &lines[gap + 1..] {
        if in_trailer
            && line.starts_with([' ', '\t'])
            && let Some((_, value)) = trailers.last_mut()
        {
            value.push(' ');
            value.push_str(line.trim_ascii_start());
            continue;
        }
        let trailer = split(line);
        let is_gits = GIT_PREFIXES.iter().any(|prefix| line.starts_with(prefix));
        in_trailer = trailer.is_some();
        by_git |= is_gits;
        if in_trailer || is_gits {
            good += 1;
        } else if !line.starts_with('#') {
            other += 1;
        }
        trailers.extend(trailer);
    }
    if other > 0 && !(by_git && good * 3 >= other) {
        return Vec::new();
    }
    trailers.into_iter().map(|(key, value)| (key, value.trim_ascii().to_owned())).collect()
}

/// Drops blank lines at both ends, and the comments and list of conflicts that end a message.
fn meaningful_lines(message: &str) -> Vec<&str> {
    let lines = message.lines().skip_while(|line| is_blank(line));
    let mut lines: Vec<&str> = lines.take_while(|line| *line != SCISSORS).collect();
    let (mut end, mut in_conflicts) = (0, false);
    for (at, line) in lines.iter().enumerate() {
        if *line == "Conflicts:" {
            in_conflicts = true;
        } else if !(is_blank(line)
            || line.starts_with('#')
            || in_conflicts && line.starts_with('\t'))
        {
            (end, in_conflicts) = (at + 1, false);
        }
    }
    lines.truncate(end);
    lines
}

fn split(line: &str) -> Option<(String, String)> {
    let (key, value) = line.split_once(':')?;
    let key = key.trim_end_matches([' ', '\t']);
    let is_key = !key.is_empty() && key.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-');
    is_key.then(|| (key.to_owned(), value.to_owned()))
}

fn is_blank(line: &str) -> bool {
    line.trim_ascii().is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trailers_are_the_last_paragraph_but_never_the_first() {
        assert_eq!(trailers("fix: x\n"), []);
        assert_eq!(trailers("x\n\nKey: a\nprose\n"), []);
        assert_eq!(trailers("x\n\nKey: a\n  b\n"), [("Key".into(), "a b".into())]);
        assert_eq!(trailers("x\n\nprose\nSigned-off-by: bob\n").len(), 1);
    }
}
