//! The `Range` header (RFC 9110, section 14).
//!
//! The `headers` crate is no help here: it drops a suffix that is longer than the content, and passes
//! ranges that lie outside it.

use std::ops::Range;

/// What a `Range` header selects.
#[derive(Debug, PartialEq)]
pub(super) enum Selection {
    Whole,
    Part(Range<u64>),
    Unsatisfiable,
}

impl Selection {
    /// A server may ignore the header, and this one does where it is malformed, has another unit,
    /// or selects several parts.
    pub fn of(header: &str, size: u64) -> Self {
        match satisfiable_ranges(header, size).as_deref() {
            Some([]) => Self::Unsatisfiable,
            // `Content-Range` cannot spell the suffix of an empty file.
            Some([part]) if !part.is_empty() => Self::Part(part.clone()),
            _ => Self::Whole,
        }
    }
}

/// `None` unless the header is a list of byte ranges.
fn satisfiable_ranges(header: &str, size: u64) -> Option<Vec<Range<u64>>> {
    let (_, list) =
        header.split_once('=').filter(|(unit, _)| unit.eq_ignore_ascii_case("bytes"))?;
    let mut specs = list.split(',').map(str::trim).filter(|spec| !spec.is_empty()).peekable();
    specs.peek()?;
    let mut ranges = Vec::new();
    for spec in specs {
        let (first, last) = spec.split_once('-')?;
        if first.is_empty() {
            let length = number(last)?;
            ranges.extend((length > 0).then(|| size.saturating_sub(length)..size));
        } else {
            let first = number(first)?;
            let last = if last.is_empty() { u64::MAX } else { number(last)? };
            if last < first {
                return None;
            }
            ranges.extend((first < size).then(|| first..last.saturating_add(1).min(size)));
        }
    }
    Some(ranges)
}

/// One that overflows still lies past the end of any file.
fn number(digits: &str) -> Option<u64> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u64::MAX))
}

#[cfg(test)]
mod tests {
    use super::Selection;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_part_lies_within_the_content(list in "([0-9]{0,2}-[0-9]{0,22},?){1,2}", size in 0..99_u64) {
            if let Selection::Part(part) = Selection::of(&format!("bytes={list}"), size) {
                assert!(part.start < part.end && part.end <= size);
            }
        }
    }
}
