//! The header lines and the message of a commit or a tag, and the encoding of their text.

use crate::{
    git::read::{ByteSlice, ObjectId},
    render::charset::Charset,
};

/// The `key value` lines that start a commit or a tag, and the message after them.
pub(super) struct Fields<'a> {
    pub headers: &'a [u8],
    pub message: &'a [u8],
}

impl<'a> Fields<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        match data.find("\n\n") {
            Some(end) => Self { headers: &data[..=end], message: &data[end + 2..] },
            None => Self { headers: data, message: b"" },
        }
    }

    pub fn first(&self, key: &str) -> Option<&'a [u8]> {
        self.headers.lines().find_map(|line| value(line, key))
    }

    /// The ids in the first run of lines with this key.
    pub fn ids(&self, key: &str) -> impl Iterator<Item = ObjectId> {
        let values = self.headers.lines().map(move |line| value(line, key));
        values.skip_while(Option::is_none).map_while(|hex| ObjectId::from_hex(hex?).ok())
    }
}

fn value<'a>(line: &'a [u8], key: &str) -> Option<&'a [u8]> {
    line.strip_prefix(key.as_bytes())?.strip_prefix(b" ")
}

/// How the names and the message of one object are read.
#[derive(Clone, Copy)]
pub(super) enum TextEncoding {
    Declared(Charset),
    /// For the parts that are not UTF-8. A name and a message often come from different machines.
    Detected(Charset),
}

impl TextEncoding {
    pub fn of(data: &[u8], label: Option<&[u8]>) -> Self {
        if let Some(charset) = label.and_then(|label| Charset::declared(label, data)) {
            return Self::Declared(charset);
        }
        if data.is_utf8() {
            return Self::Detected(Charset::detect(b""));
        }
        let Fields { headers, message } = Fields::new(data);
        let parts = headers.lines_with_terminator().chain([message]);
        let legacy = parts.filter(|part| !part.is_utf8()).flatten().copied();
        Self::Detected(Charset::detect(&Vec::from_iter(legacy)))
    }

    pub fn decode(self, bytes: &[u8]) -> String {
        match (self, str::from_utf8(bytes)) {
            (Self::Detected(_), Ok(text)) => text.to_owned(),
            (Self::Declared(charset) | Self::Detected(charset), _) => charset.decode(bytes).into(),
        }
    }
}
