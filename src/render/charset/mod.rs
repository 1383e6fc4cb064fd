//! Reading bytes as text, in the encoding that they declare or else in the one that they seem to have.

mod dos;
mod labels;

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// How much text detection looks at. Lines of plain ASCII tell nothing, and do not count.
const SAMPLE_BYTES: usize = 16 << 10;

#[derive(Clone, Copy)]
pub struct Charset(Decoder);

#[derive(Clone, Copy)]
enum Decoder {
    Web(&'static Encoding),
    Dos(&'static dos::CodePage),
}

impl Charset {
    const UTF_8: Self = Self(Decoder::Web(UTF_8));

    /// The encoding that `label` names, if `bytes` are valid in it. git ignores any other label too.
    pub fn declared(label: &[u8], bytes: &[u8]) -> Option<Self> {
        let fits = |decoder: &Decoder| match decoder {
            Decoder::Web(web) => !web.decode_without_bom_handling(bytes).1,
            Decoder::Dos(_) => true,
        };
        labels::decoder(label).filter(fits).map(Self)
    }

    /// The likeliest encoding of `bytes`, whose last character may be cut.
    pub fn detect(bytes: &[u8]) -> Self {
        if str::from_utf8(bytes).is_ok() {
            return Self::UTF_8;
        }
        let sample = sample(bytes);
        if is_mostly_utf8(&sample) {
            return Self::UTF_8;
        }
        if has_only_lone_bytes(&sample) {
            return Self(Decoder::Web(WINDOWS_1252));
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&sample, false);
        Self(Decoder::Web(detector.guess(None, Utf8Detection::Deny)))
    }

    /// Bytes that are not valid read as U+FFFD.
    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self.0 {
            Decoder::Web(web) => web.decode_without_bom_handling(bytes).0,
            Decoder::Dos(page) => page.decode(bytes).into(),
        }
    }
}

/// A whole file's text. A byte-order mark picks the encoding, and is dropped.
pub fn decode_file(bytes: &[u8]) -> Cow<'_, str> {
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding.decode_with_bom_removal(bytes).0,
        None => Charset::detect(bytes).decode(bytes),
    }
}

fn sample(bytes: &[u8]) -> Vec<u8> {
    /// Of the ASCII that starts a line, only the end bears on what follows.
    const LEAD: usize = 32;
    let telling = bytes.split_inclusive(|byte| *byte == b'\n').filter_map(|line| {
        let first = line.iter().position(|byte| !byte.is_ascii())?;
        Some(&line[first.saturating_sub(LEAD)..])
    });
    telling.flatten().copied().take(SAMPLE_BYTES).collect()
}

/// One or two bytes amid ASCII are too few for statistics, which take `£5` for Polish and `µs` for
/// Chinese. They are nearly always Latin-1.
fn has_only_lone_bytes(bytes: &[u8]) -> bool {
    let runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    matches!(runs.take(3).collect::<Vec<_>>()[..], [[_]] | [[_], [_]])
}

/// Other encodings seldom form UTF-8 by chance, so a few stray bytes do not outweigh it.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut characters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    characters >= strays
}
