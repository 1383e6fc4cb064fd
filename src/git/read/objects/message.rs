//! The parts of a commit message, by git's rules.

/// Lines that git writes itself. One of them lets a block of trailers hold other text too.
const GIT_PREFIXES: [&str; 2] = ["Signed-off-by: ", "(cherry picked from commit "];
const SCISSORS: &str = "# ------------------------ >8 ------------------------";

pub(super) fn summary(message: &str) -> String {
    let lines = message.lines().map(str::trim_ascii_end).skip_while(|line| line.is_empty());
    let mut summary = String::new();
    for line in lines.take_while(|line| !line.is_empty()) {
        summary.extend([if summary.is_empty() { "" } else { " " }, line]);
    }
    summary
}

/// The first `max` of them.
pub(super) fn trailers(message: &str, max: usize) -> Vec<(String, String)> {
    let mut trailers: Vec<(String, String)> = Vec::new();
    let (mut good, mut other, mut by_git, mut in_trailer) = (0, 0, false, false);
    let mut is_kept = false;
    for line in last_paragraph(message).lines() {
        if in_trailer && line.starts_with([' ', '\t']) {
            if let Some((_, value)) = trailers.last_mut().filter(|_| is_kept) {
                value.extend([" ", line.trim_ascii_start()]);
            }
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
        is_kept = trailers.len() < max;
        trailers.extend(trailer.filter(|_| is_kept).map(|(key, value)| (key.into(), value.into())));
    }
    if other > 0 && !(by_git && good * 3 >= other) {
        return Vec::new();
    }
    trailers.into_iter().map(|(key, value)| (key, value.trim_ascii().to_owned())).collect()
}

/// Empty if it is also the first. Comments and a list of conflicts at the end do not count.
fn last_paragraph(message: &str) -> &str {
    let (mut paragraph, mut start, mut end) = (0..0, None, 0);
    let (mut has_text, mut in_conflicts) = (false, false);
    for whole in message.split_inclusive('\n') {
        end += whole.len();
        let line = whole.lines().next().unwrap_or_default();
        if line == SCISSORS {
            break;
        } else if is_blank(line) {
            start = has_text.then_some(end);
            continue;
        } else if line == "Conflicts:" {
            in_conflicts = true;
        } else if !(line.starts_with('#') || in_conflicts && line.starts_with('\t')) {
            (paragraph, in_conflicts) = (start.unwrap_or(end)..end, false);
        }
        has_text = true;
    }
    &message[paragraph]
}

fn split(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once(':')?;
    let key = key.trim_end_matches([' ', '\t']);
    let is_key = !key.is_empty() && key.bytes().all(|c| c.is_ascii_alphanumeric() || c == b'-');
    is_key.then_some((key, value))
}

fn is_blank(line: &str) -> bool {
    line.trim_ascii().is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trailers_are_the_last_paragraph_but_never_the_first() {
        let trailers = |message| trailers(message, 10);
        assert_eq!(trailers("fix: x\n"), []);
        assert_eq!(trailers("x\n\nKey: a\nprose\n"), []);
        assert_eq!(trailers("x\n\nKey: a\n  b\n"), [("Key".into(), "a b".into())]);
        assert_eq!(trailers("x\n\nprose\nSigned-off-by: bob\n").len(), 1);
    }
}
