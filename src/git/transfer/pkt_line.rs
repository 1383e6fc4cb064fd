//! git's pkt-line framing: four hexadecimal digits of length, which count themselves, and data.

use std::io::{self, ErrorKind};

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt};

const HEADER: usize = 4;

/// The next packet's data, which is empty for a flush. `None` at the end of the input.
pub(in crate::git) async fn read(
    input: &mut (impl AsyncBufRead + Unpin),
) -> io::Result<Option<Vec<u8>>> {
    if input.fill_buf().await?.is_empty() {
        return Ok(None);
    }
    let mut header = [0; HEADER];
    input.read_exact(&mut header).await?;
    let length = str::from_utf8(&header).ok().and_then(|hex| usize::from_str_radix(hex, 16).ok());
    let mut data = vec![0; length.ok_or(ErrorKind::InvalidData)?.saturating_sub(HEADER)];
    input.read_exact(&mut data).await?;
    Ok(Some(data))
}

/// The reverse of [`read`].
pub(in crate::git) fn encode(data: &[u8]) -> Vec<u8> {
    let length = if data.is_empty() { 0 } else { data.len() + HEADER };
    [format!("{length:04x}").as_bytes(), data].concat()
}
