//! Measures spinney against its own `/healthz`, git and Gogs. See `docs/performance.md`.

mod client;
mod git;
mod history;
mod lfs;
mod limits;
mod listing;
mod load;
mod memory;
mod merges;
mod peer;
mod process;
mod report;
mod sample;
mod scale;
mod server;
mod subject;
mod teams;
mod throughput;
mod timing;
mod transfer;

use std::{path::PathBuf, process::ExitCode};

use clap::Parser;

use crate::{report::Report, subject::Subject};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Clone, Parser)]
struct Options {
    /// The repository to measure on [default: a generated one]
    #[arg(long, value_name = "PATH")]
    repo: Option<PathBuf>,
    /// A running Gogs on this machine, which may import local paths
    #[arg(long, value_name = "URL", requires = "peer_token")]
    peer: Option<String>,
    /// A token of a Gogs admin
    #[arg(long, value_name = "TOKEN", requires = "peer")]
    peer_token: Option<String>,
    /// The rows to run, with commas between them; `limits` stands for all after it [default: all]
    #[arg(long, value_name = "ROWS", value_delimiter = ',', value_parser = row_names())]
    only: Vec<String>,
    /// One short round at small sizes, to try the benchmark itself
    #[arg(long)]
    quick: bool,
    /// The spinney to measure
    #[arg(long, value_name = "PATH", default_value = env!("CARGO_BIN_EXE_spinney"))]
    binary: PathBuf,
    /// Cargo passes this to every benchmark.
    #[arg(long = "bench", hide = true)]
    _bench: bool,
}

impl Options {
    fn selects(&self, name: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|chosen| chosen == name)
    }

    fn size<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    fn rounds(&self) -> usize {
        self.size(3, 1)
    }
}

type Row = fn(&mut Subject, &mut Report) -> Result;

/// Rows that push come late, since upkeep goes on after them.
const ROWS: [(&str, Row); 27] = [
    ("idle", memory::idle),
    ("repo", throughput::repository),
    ("branch", throughput::branch),
    ("raw", throughput::raw),
    ("list", throughput::list),
    ("search", throughput::search),
    ("graphql", throughput::graphql),
    ("count", history::count),
    ("log", history::log),
    ("blame", history::blame),
    ("compare", history::compare),
    ("diff", history::diff),
    ("tags", history::tags),
    ("tree", history::tree),
    ("grep", history::grep),
    ("log-pages", scale::log_pages),
    ("refs", scale::refs),
    ("repos", scale::repositories),
    ("teams", teams::member),
    ("clone", transfer::clone),
    ("busy", transfer::busy),
    ("listing", listing::root),
    ("merge", merges::merge),
    ("push", transfer::push),
    ("big-file", memory::big_file),
    ("lfs", lfs::large_object),
    ("memory", memory::whole_run),
];

fn row_names() -> Vec<&'static str> {
    [&ROWS.map(|row| row.0)[..], &[limits::GROUP], &limits::ROWS.map(|row| row.0)].concat()
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    let rows: Vec<_> = ROWS.into_iter().filter(|row| options.selects(row.0)).collect();
    let subject = (!rows.is_empty()).then(|| Subject::prepare(options.clone())).transpose()?;
    let mut report = Report::start();
    if let Some(mut subject) = subject {
        for (name, row) in rows {
            report.run(name, |report| {
                subject.server.restart()?;
                row(&mut subject, report)
            });
        }
    }
    for (name, row) in limits::ROWS {
        if options.selects(name) || options.selects(limits::GROUP) {
            report.run(name, |report| row(&options, report));
        }
    }
    Ok(report.finish())
}

/// Fails the row unless the answer is the expected one.
fn check<T: PartialEq + std::fmt::Debug>(what: &str, found: T, expected: T) -> Result {
    if found == expected {
        return Ok(());
    }
    let (found, expected) = (format!("{found:?}"), format!("{expected:?}"));
    Err(format!("wrong {what}: {found:.200} instead of {expected:.200}").into())
}
