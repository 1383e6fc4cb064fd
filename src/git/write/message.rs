//! The messages of commits and tags.

use crate::{
    git::ByteSlice,
    model::{Error, Result},
};

pub(super) fn check_message(message: &str) -> Result<()> {
    if message.contains('\0') {
        return Err(Error::invalid("message", "a message cannot hold a NUL"));
    }
    Ok(())
}

/// As `git stripspace`: no space ends a line, and blank lines stand singly and between others.
pub(super) fn strip_space(message: &[u8]) -> Vec<u8> {
    let (mut stripped, mut follows_blank) = (Vec::new(), false);
    for line in message.lines().map(<[u8]>::trim_ascii_end) {
        if !line.is_empty() {
            if follows_blank && !stripped.is_empty() {
                stripped.push(b'\n');
            }
            stripped.extend(line);
            stripped.push(b'\n');
        }
        follows_blank = line.is_empty();
    }
    stripped
}
