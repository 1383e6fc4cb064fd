//! Runs an abuser beside the victim, and reports both in one line.

use std::{array, thread, time::Duration};

use super::{
    TrialServer,
    abuser::Abuser,
    victim::{OPERATIONS, Victim},
};
use crate::{
    Options, Result, memory::CEILING, process::time_until_idle, report::Report, timing::medians,
};

const TARGET: &str = "< 512 MiB; ≤ 5× or +250 ms; ≤ 1 s";
/// How long the server is watched for its work to end.
const TIMEOUT: Duration = Duration::from_secs(2);
const PAUSE: Duration = Duration::from_millis(300);

type Times = [f64; OPERATIONS.len()];

pub struct Trial {
    server: TrialServer,
    victim: Victim,
    rounds: usize,
}

impl Trial {
    pub fn new(options: &Options, server: TrialServer) -> Result<Self> {
        let victim = Victim::new(options, &server)?;
        Ok(Self { server, victim, rounds: options.size(5, 1) })
    }

    pub fn run(&mut self, report: &mut Report, work: &str, abuser: &impl Abuser) -> Result {
        self.server.kill();
        self.server.restart()?;
        let (api, process) = (self.server.api.clone(), self.server.id()?);
        // The first round opens the repository, and is not counted.
        self.idle_round()?;
        time_until_idle(process, TIMEOUT * 15).ok_or("the server is busy before the abuse")?;
        let idle = medians(self.rounds, || self.idle_round())?;

        self.server.gauge.take_peak();
        let (mut busy, mut end) = (Times::default(), 0.0_f64);
        let outcome = abuser.run(
            &api,
            || busy = self.slowest_times(),
            || end = end.max(time_until_idle(process, TIMEOUT).unwrap_or(f64::INFINITY)),
        )?;
        let peak = self.server.gauge.take_peak();

        let work = format!("{work} ({outcome})");
        if peak.server > CEILING {
            report.line(&work, [&format!("**killed past {CEILING} MiB**"), "", "", TARGET], false);
            return Ok(());
        }
        let mut met = true;
        let mut judge = |figure: String, is_within: bool| {
            met &= is_within;
            if is_within { figure } else { format!("**{figure}**") }
        };
        let memory = judge(format!("{:.0} MiB", peak.server), peak.server < 512.0);
        let times: [_; OPERATIONS.len()] = array::from_fn(|n| {
            let figure = format!("{} {}", OPERATIONS[n], milliseconds(busy[n]));
            judge(figure, busy[n] <= f64::max(idle[n] * 5.0, idle[n] + 0.25))
        });
        let ending =
            if end.is_finite() { format!("ends in {end:.1} s") } else { "goes on".to_owned() };
        let ours = format!("{memory}; {}; {}", times.join(", "), judge(ending, end <= 1.0));
        let against = format!("idle: {}", idle.map(milliseconds).join(", "));
        report.line(&work, [&ours, &against, "", TARGET], met);
        Ok(())
    }

    fn idle_round(&mut self) -> Result<Times> {
        let [read, blame, clone, push, socket] = self.victim.round(&self.server.api.address);
        Ok([read?, blame?, clone?, push?, socket?])
    }

    /// An operation that fails counts as infinitely slow, and its round is the last.
    fn slowest_times(&mut self) -> Times {
        let mut slowest = Times::default();
        for _ in 0..self.rounds {
            let times = self.victim.round(&self.server.api.address);
            for ((slowest, time), name) in slowest.iter_mut().zip(times).zip(OPERATIONS) {
                let time = time.inspect_err(|error| eprintln!("The victim's {name}: {error}"));
                *slowest = slowest.max(time.unwrap_or(f64::INFINITY));
            }
            if slowest.contains(&f64::INFINITY) {
                break;
            }
            thread::sleep(PAUSE);
        }
        slowest
    }
}

fn milliseconds(seconds: f64) -> String {
    match seconds * 1e3 {
        f64::INFINITY => "failed".to_owned(),
        short @ ..10.0 => format!("{short:.1} ms"),
        long => format!("{long:.0} ms"),
    }
}
