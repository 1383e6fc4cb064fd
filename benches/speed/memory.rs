//! Anonymous resident memory, which leaves out mapped packs. Needs Linux's `/proc`.

use std::{
    fs,
    io::{self, Read, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread,
    time::Duration,
};

use tempfile::TempDir;

use crate::{Result, check, git::Git, report::Report, sample, server::USER, subject::Subject};

/// Samples the servers, and the processes below them, for as long as it is held.
#[derive(Clone, Default)]
pub struct Gauge(Arc<Mutex<Readings>>);

#[derive(Default)]
struct Readings {
    servers: Vec<u32>,
    run: Peak,
    recent: Peak,
}

/// In MiB.
#[derive(Clone, Copy, Default)]
struct Peak {
    server: f64,
    children: f64,
}

impl Gauge {
    pub fn start() -> Self {
        let gauge = Self::default();
        let readings = Arc::downgrade(&gauge.0);
        thread::spawn(move || {
            while let Some(readings) = readings.upgrade() {
                Self(readings).sample();
                thread::sleep(Duration::from_millis(25));
            }
        });
        gauge
    }

    pub fn watch(&self, process: u32) {
        self.readings().servers.push(process);
    }

    pub fn forget(&self, process: u32) {
        self.sample();
        self.readings().servers.retain(|&server| server != process);
    }

    fn sample(&self) {
        let Readings { servers, run, recent } = &mut *self.readings();
        for &id in &*servers {
            let (server, children) = (resident(id).unwrap_or_default(), below(id));
            for peak in [&mut *run, &mut *recent] {
                peak.server = peak.server.max(server);
                peak.children = peak.children.max(children);
            }
        }
    }

    fn readings(&self) -> MutexGuard<'_, Readings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn resident(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status.split_once("RssAnon:")?.1.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}

/// The memory of all of a process's descendants.
fn below(process: u32) -> f64 {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let children: String = lists.collect();
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    children.map(|child| resident(child).unwrap_or_default() + below(child)).sum()
}

pub fn idle(subject: &mut Subject, report: &mut Report) -> Result {
    under(report, "Memory when idle", resident(subject.server.id()?).unwrap_or_default(), 40.0)
}

pub fn whole_run(subject: &mut Subject, report: &mut Report) -> Result {
    let peak = subject.server.gauge.readings().run;
    report_peak(report, "Peak memory through the whole run", peak)
}

pub fn big_file(subject: &mut Subject, report: &mut Report) -> Result {
    let (server, mib) = (&subject.server, subject.options.size(2048, 16));
    let (scratch, size) = (TempDir::new()?, mib << 20);
    let git = Git::init(scratch.path().to_owned())?;
    // Left uncompressed, so that every byte travels and deflating takes no time.
    git.text(&["config", "core.compression", "0"])?;
    git.feed(&["fast-import", "--quiet"], |input| {
        let commit = sample::commit("trunk", "1600000000 +0000");
        write!(input, "{commit}M 100644 inline big\ndata {size}\n")?;
        Ok(io::copy(&mut io::repeat(0).take(size), input).map(drop)?)
    })?;
    server.create("big")?;

    server.gauge.readings().recent = Peak::default();
    git.text(&["push", "-q", &server.git_url("big"), "trunk"])?;
    let download = server.api.get(&format!("/{USER}/big/raw/trunk/big"));
    let mut zeros = Zeros(0);
    download.connect()?.send_into(&download, &mut zeros)?;
    check("size", zeros.0, size)?;
    server.gauge.sample();
    let peak = server.gauge.readings().recent;
    report_peak(report, &format!("Peak memory while {mib} MiB are pushed and downloaded"), peak)
}

/// Counts zero bytes, and refuses any other.
struct Zeros(u64);

impl Write for Zeros {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.iter().fold(0, |all, byte| all | byte) != 0 {
            return Err(io::Error::other("the download differs from what was pushed"));
        }
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn report_peak(report: &mut Report, work: &str, peak: Peak) -> Result {
    under(report, work, peak.server, 256.0)?;
    let seen = peak.children > 0.0;
    let figure = if seen { format!("{:.1} MiB", peak.children) } else { "none seen".to_owned() };
    report.note("Its git processes, together", &figure);
    Ok(())
}

fn under(report: &mut Report, work: &str, mib: f64, limit: f64) -> Result {
    if mib == 0.0 {
        return Err("/proc gives no RssAnon".into());
    }
    report.line(work, [&format!("{mib:.1} MiB"), "", "", &format!("< {limit} MiB")], mib < limit);
    Ok(())
}
