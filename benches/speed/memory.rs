//! Anonymous resident memory, which leaves out mapped packs. Needs Linux's `/proc`.

use std::{
    io::{self, Read, Write},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    thread,
    time::Duration,
};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::{
    Result, check,
    git::Git,
    process::{descendants, resident},
    report::Report,
    sample,
    server::USER,
    subject::Subject,
};

/// A server that passes this many MiB is killed, before it takes the machine's memory.
pub const CEILING: f64 = 2048.0;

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
pub struct Peak {
    pub server: f64,
    pub children: f64,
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

    /// The peak since the last call.
    pub fn take_peak(&self) -> Peak {
        self.sample();
        std::mem::take(&mut self.readings().recent)
    }

    fn sample(&self) {
        let Readings { servers, run, recent } = &mut *self.readings();
        for &id in &*servers {
            let server = resident(id).unwrap_or_default();
            let children: f64 = descendants(id).into_iter().filter_map(resident).sum();
            if server > CEILING
                && let Some(pid) = Pid::from_raw(id.cast_signed())
            {
                // It fails only if the server has ended already.
                let _ = kill_process(pid, Signal::KILL);
            }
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

    server.gauge.take_peak();
    git.text(&["push", "-q", &server.git_url("big"), "trunk"])?;
    let download = server.api.get(&format!("/{USER}/big/raw/trunk/big"));
    let mut zeros = Zeros(0);
    download.connect()?.send_into(&download, &mut zeros)?;
    check("size", zeros.0, size)?;
    let peak = server.gauge.take_peak();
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

pub fn under(report: &mut Report, work: &str, mib: f64, limit: f64) -> Result {
    if mib == 0.0 {
        return Err("/proc gives no RssAnon".into());
    }
    report.line(work, [&format!("{mib:.1} MiB"), "", "", &format!("< {limit} MiB")], mib < limit);
    Ok(())
}
