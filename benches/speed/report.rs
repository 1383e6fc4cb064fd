//! The Markdown table, printed a line at a time.

use std::{process::ExitCode, time::Instant};

use crate::Result;

pub struct Report {
    started: Instant,
    row: &'static str,
    met: usize,
    missed: usize,
    failed: usize,
}

impl Report {
    pub fn start() -> Self {
        println!("| Row | Work | Spinney | Against | Ratio | Target | Result |");
        println!("|---|---|---|---|---|---|---|");
        Self { started: Instant::now(), row: "", met: 0, missed: 0, failed: 0 }
    }

    /// Runs a row. Its failure becomes a line of the table.
    pub fn run(&mut self, name: &'static str, row: impl FnOnce(&mut Self) -> Result) {
        self.row = name;
        if let Err(error) = row(self) {
            self.failed += 1;
            let cause = error.to_string().replace(['\n', '\r', '|'], " ");
            println!("| {name} | {cause:.500} | | | | | **failed** |");
        }
    }

    pub fn line(&mut self, work: &str, cells: [&str; 4], met: bool) {
        *(if met { &mut self.met } else { &mut self.missed }) += 1;
        self.print(work, cells, if met { "met" } else { "**missed**" });
    }

    /// A figure that has no target.
    pub fn note(&self, work: &str, figure: &str) {
        self.print(work, [figure, "", "", ""], "");
    }

    /// Our seconds, which may be at most `limit` times the rival's.
    pub fn at_most(&mut self, work: &str, ours: f64, rival: (&str, f64), limit: f64) {
        self.times(work, ours, rival, &format!("≤ {limit}×"), ours <= limit * rival.1);
    }

    pub fn times(&mut self, work: &str, ours: f64, rival: (&str, f64), target: &str, met: bool) {
        let against = format!("{}: {}", rival.0, duration(rival.1));
        let ratio = format!("{:.3}×", ours / rival.1);
        self.line(work, [&duration(ours), &against, &ratio, target], met);
    }

    fn print(&self, work: &str, cells: [&str; 4], result: &str) {
        println!("| {} | {work} | {} | {result} |", self.row, cells.join(" | "));
    }

    /// A missed target is a finding; only a row that could not be measured is a failure.
    pub fn finish(self) -> ExitCode {
        let Self { started, met, missed, failed, .. } = self;
        let seconds = started.elapsed().as_secs();
        println!("\n{met} met, {missed} missed, {failed} failed, in {seconds} s.");
        if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    }
}

fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.2} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}
