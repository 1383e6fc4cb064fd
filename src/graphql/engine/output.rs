//! Writing a response as JSON of a bounded length.

use std::io;

use async_graphql::Response;

use crate::{graphql::session::too_much_output, model::Result};

/// Resolvers pay for long texts as they go; this counts every byte.
pub fn to_json(response: &Response, max: u64) -> Result<Vec<u8>> {
    let mut json = Bounded { bytes: Vec::with_capacity(4096), room: max };
    serde_json::to_writer(&mut json, response).map_err(|_| too_much_output(max))?;
    Ok(json.bytes)
}

struct Bounded {
    bytes: Vec<u8>,
    room: u64,
}

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.room = self.room.checked_sub(bytes.len() as u64).ok_or(io::ErrorKind::FileTooLarge)?;
        self.bytes.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
