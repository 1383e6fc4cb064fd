//! Patterns that choose refs, for rules and for tokens.

use std::{fmt, str::FromStr};

use super::{Error, Result, text::quoted};

const MAX_LENGTH: usize = 255;
const ANY_SEGMENTS: &[u8] = b"**";

/// A full ref name in which `*` stands for part of one segment, and `**` for any number of segments.
/// At the end, `**` stands for at least one, as in gitignore.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct RefPattern(String);

impl RefPattern {
    /// `name` is a full ref name, which need not be UTF-8.
    pub fn matches(&self, name: &[u8]) -> bool {
        self.matches_segments(&segments(name), matches_segment)
    }

    /// Whether it surely matches every ref that `other` does. It may say no where the answer is
    /// yes, as for `refs/*/**` and `refs/**/a/b`, but never the reverse.
    pub fn covers(&self, other: &Self) -> bool {
        // `other` is read as a name. Only a wildcard matches its `*`, and only `**` its `**`.
        self.matches_segments(&other.segments(), |wanted, segment| {
            segment != ANY_SEGMENTS && matches_segment(wanted, segment)
        })
    }

    fn matches_segments(&self, name: &[&[u8]], matches: fn(&[u8], &[u8]) -> bool) -> bool {
        let is_wildcard = |wanted: &&[u8]| *wanted == ANY_SEGMENTS;
        wildcard_match(&self.segments(), name, is_wildcard, |wanted, it| matches(wanted, it))
    }

    /// With a final `**` spelled as `**/*`, so that every `**` may stand for no segment.
    fn segments(&self) -> Vec<&[u8]> {
        let mut pattern = segments(self.0.as_bytes());
        if pattern.last() == Some(&ANY_SEGMENTS) {
            pattern.push(b"*");
        }
        pattern
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn segments(name: &[u8]) -> Vec<&[u8]> {
    name.split(|byte| *byte == b'/').collect()
}

fn matches_segment(wanted: &[u8], segment: &[u8]) -> bool {
    wildcard_match(wanted, segment, |byte| *byte == b'*', u8::eq)
}

/// Only the latest wildcard is ever retried, so the time is at most the product of the lengths.
fn wildcard_match<T>(
    pattern: &[T],
    text: &[T],
    is_wildcard: impl Fn(&T) -> bool,
    matches: impl Fn(&T, &T) -> bool,
) -> bool {
    let (mut in_pattern, mut in_text, mut retry) = (0, 0, None);
    while let Some(item) = text.get(in_text) {
        match (pattern.get(in_pattern), retry) {
            (Some(wanted), _) if is_wildcard(wanted) => {
                in_pattern += 1;
                retry = Some((in_pattern, in_text + 1));
            }
            (Some(wanted), _) if matches(wanted, item) => {
                (in_pattern, in_text) = (in_pattern + 1, in_text + 1);
            }
            (_, Some((after_wildcard, next))) => {
                (in_pattern, in_text) = (after_wildcard, next);
                retry = Some((after_wildcard, next + 1));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(is_wildcard)
}

/// Refuses a pattern that no ref can match, since a rule with it would seem to protect something.
impl FromStr for RefPattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match problem_of(text) {
            None => Ok(Self(text.to_owned())),
            Some(problem) => Err(Error::invalid(
                "pattern",
                format!("invalid pattern {}: {problem}", quoted(text)),
            )),
        }
    }
}

fn problem_of(text: &str) -> Option<String> {
    let is_forbidden = |it: &char| it.is_ascii_control() || " ~^:?[\\".contains(*it);
    let is_bad_segment = |it: &str| it.is_empty() || it.starts_with('.') || it.ends_with(".lock");
    let lists_alternatives = |after_brace: &str| {
        after_brace.rsplit_once('}').is_some_and(|(inside, _)| inside.contains(','))
    };
    Some(if text.len() > MAX_LENGTH {
        format!("it is longer than {MAX_LENGTH} bytes")
    } else if !text.starts_with("refs/") {
        "give a full ref name, such as refs/heads/main or refs/tags/v*".to_owned()
    } else if let Some(found) = text.chars().find(is_forbidden) {
        format!("no ref's name holds {found:?}, and the only wildcards are * and **")
    } else if text.split_once('{').is_some_and(|(_, rest)| lists_alternatives(rest)) {
        "braces list no alternatives here; give each name a pattern of its own".to_owned()
    } else if text.split('/').any(|segment| segment.contains("**") && segment != "**") {
        "** must be a whole segment, as in refs/heads/release/**".to_owned()
    } else if text.split('/').any(is_bad_segment) {
        "no segment of a ref's name is empty, starts with a dot or ends with .lock".to_owned()
    } else if text.contains("..") || text.contains("@{") || text.ends_with('.') {
        "no ref's name holds .. or @{, or ends with a dot".to_owned()
    } else {
        return None;
    })
}

impl fmt::Display for RefPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_that_no_ref_can_match_is_refused() {
        let tails = ["", "a/", "a//b", "a b", "a?", "[ab]", "a**", "***", ".a", "a.lock", "a..b"];
        let patterns = tails.map(|tail| format!("refs/heads/{tail}"));
        for text in patterns.iter().map(String::as_str).chain(["", "main", "**", "heads/main"]) {
            assert!(text.parse::<RefPattern>().is_err(), "{text:?}");
        }
    }

    #[test]
    fn a_star_stays_in_its_segment_and_two_cross_segments() {
        let cases: [(&str, &[&str], &[&str]); 6] = [
            ("heads/main", &["heads/main"], &["heads/main2", "heads/main/a", "heads/Main"]),
            ("heads/*", &["heads/a"], &["heads/a/b", "tags/a"]),
            ("tags/v*.*", &["tags/v1.2", "tags/v.1.2"], &["tags/v1", "tags/v1/a.2"]),
            ("heads/a/**", &["heads/a/b", "heads/a/b/c"], &["heads/a", "heads/ab/c"]),
            ("**/wip", &["wip", "heads/wip", "heads/wip/a/wip"], &["heads/wip/a", "heads/awip"]),
            ("heads/*ab", &["heads/ab", "heads/aabab"], &["heads/aba"]),
        ];
        for (tail, matching, others) in cases {
            let pattern: RefPattern = format!("refs/{tail}").parse().unwrap();
            let matches = |name: &&str| pattern.matches(format!("refs/{name}").as_bytes());
            assert!(matching.iter().all(matches) && !others.iter().any(matches), "{pattern}");
        }
    }

    #[test]
    fn a_pattern_covers_those_that_are_narrower() {
        let cases: [(&str, &[&str], &[&str]); 4] = [
            ("heads/main", &["heads/main"], &["heads/main*", "heads/*", "heads/main/**"]),
            ("heads/*", &["heads/a", "heads/a*b"], &["heads/**", "*/a", "heads/a/*"]),
            ("heads/a/**", &["heads/a/b", "heads/a/*/c", "heads/a/**/c"], &["heads/a", "**/a/b"]),
            ("**/v*", &["tags/v1", "tags/**/v1.*"], &["tags/**", "tags/*1"]),
        ];
        let parse = |tail: &str| format!("refs/{tail}").parse::<RefPattern>().unwrap();
        for (tail, narrower, others) in cases {
            let covers = |other: &&str| parse(tail).covers(&parse(other));
            assert!(narrower.iter().all(covers) && !others.iter().any(covers), "{tail}");
        }
    }

    const PATTERN: &str = r"refs(/(a|b|ab|\*|\*|a\*|\*b|\*a\*|\*\*|\*\*)){1,3}";

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_pattern_matches_every_ref_of_one_that_it_covers(
            wide in PATTERN,
            candidates in proptest::collection::vec(PATTERN, 20),
            names in proptest::collection::vec("refs(/[abc]{1,2}){1,4}", 100),
        ) {
            let wide: RefPattern = wide.parse().unwrap();
            assert!(wide.covers(&wide));
            let candidates = candidates.iter().map(|text| text.parse::<RefPattern>().unwrap());
            for narrow in candidates.filter(|narrow| wide.covers(narrow)) {
                for name in names.iter().filter(|name| narrow.matches(name.as_bytes())) {
                    assert!(wide.matches(name.as_bytes()), "{wide} covers {narrow}, not {name}");
                }
            }
        }
    }
}
