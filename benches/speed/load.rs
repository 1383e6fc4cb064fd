//! The load generator: one thread that keeps sixteen connections busy.

use std::{
    io::ErrorKind,
    sync::Arc,
    time::{Duration, Instant},
};

use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
    task::JoinSet,
    time::timeout,
};

use crate::{
    Result, check,
    client::{Request, read_response},
};

const CONNECTIONS: usize = 16;
const PATIENCE: Duration = Duration::from_secs(30);

/// Answers a second. Each must have status 200 and the length of the one that was checked.
pub fn rate(request: &Request, length: usize, slice: Duration) -> Result<f64> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async {
        let bytes: Arc<[u8]> = request.bytes.as_slice().into();
        let mut streams = Vec::new();
        for _ in 0..CONNECTIONS {
            streams.push(TcpStream::connect(&request.address).await?);
        }
        let start = Instant::now();
        let callers = streams.into_iter().map(|to| call(to, bytes.clone(), length, start + slice));
        let counts = timeout(PATIENCE, callers.collect::<JoinSet<_>>().join_all()).await?;
        let answers = counts.into_iter().sum::<Result<u32>>()?;
        Ok(f64::from(answers) / start.elapsed().as_secs_f64())
    })
}

async fn call(mut to: TcpStream, request: Arc<[u8]>, length: usize, end: Instant) -> Result<u32> {
    to.set_nodelay(true)?;
    let (mut received, mut body) = (Vec::with_capacity(1 << 17), Vec::new());
    let mut answers = 0;
    while Instant::now() < end {
        to.write_all(&request).await?;
        received.clear();
        let status = loop {
            if to.read_buf(&mut received).await? == 0 {
                return Err("the server closed a connection under load".into());
            }
            body.clear();
            match read_response(&mut received.as_slice(), &mut body) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => {}
                outcome => break outcome?,
            }
        };
        check("status and length under load", (status, body.len()), (200, length))?;
        answers += 1;
    }
    Ok(answers)
}
