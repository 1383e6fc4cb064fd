//! What `receive-pack` tells a pusher, with the setting named wherever one caused a refusal.

use std::io;

use bytes::Bytes;
use futures_util::{Stream, stream};
use tokio::io::BufReader;

use super::pkt_line;
use crate::git::{
    ByteSlice,
    process::{fsck, pipes::Output},
};

/// The side bands of the status report, and of the lines that git prints after `remote:`.
const STATUS: u8 = 1;
const MESSAGES: u8 = 2;
const MESSAGES_KEPT: usize = 8 * 1024;

/// `output` is the answer to a push, which unlike an advertisement is a few packets.
pub(super) fn explained(output: Output) -> impl Stream<Item = io::Result<Bytes>> {
    stream::try_unfold((BufReader::new(output), Vec::new()), async |(mut output, mut said)| {
        let Some(packet) = pkt_line::read(&mut output).await? else { return Ok(None) };
        let mut bytes = Vec::new();
        match packet.split_first() {
            Some((&MESSAGES, text)) => {
                said.extend_from_slice(text);
                said.drain(..said.len().saturating_sub(MESSAGES_KEPT));
            }
            Some((&STATUS, report)) if report.contains_str("abnormal exit") => {
                if let Some(advice) = advice(&std::mem::take(&mut said).to_str_lossy()) {
                    bytes = pkt_line::encode(&[&[MESSAGES], advice.as_bytes(), b"\n"].concat());
                }
            }
            _ => {}
        }
        bytes.extend(pkt_line::encode(&packet));
        Ok(Some((bytes.into(), (output, said))))
    })
}

fn advice(said: &str) -> Option<String> {
    if said.contains("pack exceeds maximum allowed size") {
        return Some("pack is too big (limit: max-push)".to_owned());
    }
    fsck::advice(said)
}
