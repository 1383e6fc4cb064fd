//! Parsing a request's JSON, in which a value of two bytes takes a hundred in memory.

use serde::de::DeserializeOwned;

use crate::{
    concurrency::Reservation,
    http::strip_bom,
    model::{Error, Limit, Result},
};

const MAX_VALUES: u64 = 400_000;
const BYTES_PER_VALUE: u64 = 256;

/// The outer error is a limit, and the inner one says why the text is not the JSON wanted.
pub fn parse<T: DeserializeOwned>(
    text: &[u8],
    room: &Reservation,
) -> Result<serde_json::Result<T>> {
    let values = count_values(text);
    if values > MAX_VALUES {
        let problem = format!("the request's JSON holds over {MAX_VALUES} values");
        return Err(Error::limit(Limit::GraphqlBody, problem));
    }
    room.ensure(text.len() as u64 + values * BYTES_PER_VALUE)?;
    Ok(serde_json::from_slice(strip_bom(text)))
}

/// Each value but the outermost follows a comma or an opening bracket.
fn count_values(text: &[u8]) -> u64 {
    let (mut count, mut is_in_string, mut bytes) = (1, false, text.iter());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => _ = bytes.next(),
            b',' | b'[' | b'{' if !is_in_string => count += 1,
            _ => {}
        }
    }
    count
}
