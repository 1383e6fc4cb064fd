//! One large LFS object, up and down, on the local store or on S3.

use std::{
    env,
    fs::File,
    io::{self, Read, Write},
    path::Path,
    time::Duration,
};

use data_encoding::HEXLOWER;
use rand::{RngExt, SeedableRng, rngs::StdRng};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::{
    Result, check,
    client::read_response,
    memory::under,
    report::Report,
    server::{Server, USER},
    subject::Subject,
    timing::{medians, seconds},
};

const MIB: usize = 1 << 20;
const STORE: &str = "SPINNEY_BLOB_STORE";

pub fn large_object(subject: &mut Subject, report: &mut Report) -> Result {
    let (options, scratch) = (&subject.options, TempDir::new()?);
    let (mib, source) = (options.size(2048, 16), scratch.path().join("source"));
    let (oid, size) = (generate(&source, mib)?, mib * MIB);
    let is_on_s3 = env::var(STORE).is_ok_and(|store| store.starts_with("s3:"));
    let mut peak: f64 = 0.0;
    // Each round has a server of its own, whose files go with it.
    let [up, down, copy] = medians(if is_on_s3 { 1 } else { options.rounds() }, || {
        let mut server = Server::new(&options.binary, subject.server.gauge.clone())?;
        server.environment =
            env::vars().filter(|(name, _)| name == STORE || name.starts_with("AWS_")).collect();
        server.restart()?;
        server.create("lfs")?;
        let path = format!("/{USER}/lfs.git/info/lfs/objects/{oid}");
        server.gauge.take_peak();
        let up = seconds(|| upload(&server, &format!("{path}/{size}"), &source))?;
        let (download, mut received) = (server.api.get(&path), Hashed::new(io::sink()));
        let down = seconds(|| download.connect()?.send_into(&download, &mut received))?;
        check("oid", &received.oid(), &oid)?;
        peak = peak.max(server.gauge.take_peak().server);
        drop(server);
        Ok([up, down, seconds(|| plain_copy(&source, scratch.path()))?])
    })?;
    let store = if is_on_s3 { "S3" } else { "the local store" };
    under(report, &format!("Peak memory while {mib} MiB go up and down, on {store}"), peak, 128.0)?;
    for (work, time) in [("Upload", up), ("Download, with the client's hash", down)] {
        if is_on_s3 {
            report.note(work, &format!("{time:.2} s"));
        } else {
            report.at_most(work, time, ("copy, hash and fsync", copy), 1.5);
        }
    }
    Ok(())
}

/// Writes bytes that do not compress, and gives their oid.
fn generate(path: &Path, mib: usize) -> Result<String> {
    let (mut block, mut file) = (vec![0; MIB], Hashed::new(File::create(path)?));
    let mut random = StdRng::seed_from_u64(0);
    for _ in 0..mib {
        random.fill(&mut block[..]);
        file.write_all(&block)?;
    }
    file.inner.sync_all()?;
    Ok(file.oid())
}

fn upload(server: &Server, path: &str, source: &Path) -> Result {
    let mut source = File::open(source)?;
    let length = format!("Content-Length: {}\r\n", source.metadata()?.len());
    let request = server.api.request("PUT", path, &length, "");
    let mut connection = request.start(Duration::from_secs(300))?;
    copy(&mut source, connection.get_mut())?;
    check("status", read_response(&mut connection, &mut io::sink())?, 200)
}

/// The target has no name, so it is gone once it is closed.
fn plain_copy(source: &Path, folder: &Path) -> Result<String> {
    let mut target = Hashed::new(tempfile::tempfile_in(folder)?);
    copy(&mut File::open(source)?, &mut target)?;
    target.inner.sync_all()?;
    Ok(target.oid())
}

/// `io::copy` would move 8 KiB at a time.
fn copy(from: &mut File, to: &mut impl Write) -> io::Result<()> {
    let mut block = vec![0; MIB];
    loop {
        match from.read(&mut block)? {
            0 => return Ok(()),
            length => to.write_all(&block[..length])?,
        }
    }
}

struct Hashed<W> {
    inner: W,
    hash: Sha256,
}

impl<W> Hashed<W> {
    fn new(inner: W) -> Self {
        Self { inner, hash: Sha256::new() }
    }

    fn oid(&self) -> String {
        HEXLOWER.encode(&self.hash.clone().finalize())
    }
}

impl<W: Write> Write for Hashed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hash.update(bytes);
        self.inner.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
