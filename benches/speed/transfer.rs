//! Clones and pushes, and cheap reads while they run.

use std::{
    io,
    os::unix::process::CommandExt,
    process::Stdio,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use rustix::process::{Pid, Signal, kill_process_group};
use tempfile::TempDir;

use crate::{
    Result, check,
    client::Request,
    git::{Git, isolated},
    history::blame_fields,
    peer::Host,
    report::Report,
    subject::{NAME, Subject},
    timing::{medians, quantile, seconds},
};

/// A transfer longer than this many seconds is steady enough to be timed once.
const LONG: f64 = 5.0;

pub fn clone(subject: &mut Subject, report: &mut Report) -> Result {
    race(subject, report, "Clone", || {
        Ok([
            time_clone(subject, &subject.server.git_url(NAME))?,
            time_clone(subject, &subject.git.url())?,
        ])
    })
}

fn time_clone(subject: &Subject, url: &str) -> Result<f64> {
    let scratch = TempDir::new()?;
    let time = seconds(|| Git::clone_from(url, scratch.path()))?;
    check("tip", Git(scratch.path().to_owned()).text(&["rev-parse", "HEAD"])?, subject.tip()?)?;
    Ok(time)
}

pub fn push(subject: &mut Subject, report: &mut Report) -> Result {
    let time = |url: &str, target: &Git| -> Result<f64> {
        let time = seconds(|| subject.git.text(&["push", "-q", url, "HEAD:refs/heads/trunk"]))?;
        check("tip", target.text(&["rev-parse", "trunk"])?, subject.tip()?)?;
        Ok(time)
    };
    let (mut round, mut checked) = (0, Vec::new());
    race(subject, report, "Push of the whole branch", || {
        round += 1;
        let (name, scratch) = (format!("pushed-{round}"), TempDir::new()?);
        let (hosted, plain) =
            (subject.server.create(&name)?, Git::init(scratch.path().to_owned())?);
        // Git goes first, or it would share the processors with our upkeep after the push.
        let git = time(&plain.url(), &plain)?;
        let careful = Git::init(scratch.path().join("careful.git"))?;
        careful.text(&["config", "receive.fsckObjects", "true"])?;
        // Old histories, git's own among them, have these.
        for flaw in ["badFilemode", "missingTaggerEntry", "zeroPaddedFilemode"] {
            careful.text(&["config", &format!("receive.fsck.{flaw}"), "ignore"])?;
        }
        careful.text(&["config", "core.fsync", "objects,pack-metadata,reference"])?;
        checked.push(time(&careful.url(), &careful)?);
        Ok([time(&subject.server.git_url(&name), &hosted)?, git])
    })?;
    let checked = format!("{:.2} s", quantile(checked, 0.5));
    report.note("The same over `file://`, with fsck and fsync as we have them", &checked);
    Ok(())
}

fn race(
    subject: &Subject,
    report: &mut Report,
    work: &str,
    mut round: impl FnMut() -> Result<[f64; 2]>,
) -> Result {
    let first = round()?;
    let rounds = if first[1] > LONG { 1 } else { subject.options.rounds() };
    let mut first = Some(first);
    let [ours, git] = medians(rounds, || first.take().map_or_else(&mut round, Ok))?;
    report.at_most(work, ours, ("`file://`", git), 1.15);
    Ok(())
}

pub fn busy(subject: &mut Subject, report: &mut Report) -> Result {
    let subject = &*subject;
    let read = subject.server.api.get(&Host::ours(subject)?.repository);
    check("repository", read.json()?["name"].as_str(), Some(NAME))?;
    let window = Duration::from_millis(subject.options.size(5000, 500));
    let idle = quantile(latencies(&read, window / 5)?, 0.5);

    let (done, url) = (&AtomicBool::new(false), &subject.server.git_url(NAME));
    let busy = thread::scope(|scope| -> Result<_> {
        let mut workers = Vec::new();
        for n in 0..4 {
            workers.push(scope.spawn(move || -> Result {
                while !done.load(Relaxed) {
                    clone_until(url, done)?;
                }
                Ok(())
            }));
            // Each blame is of another file, so that none is answered from memory.
            workers.push(scope.spawn(move || {
                let files = subject.files.iter().cycle().skip(n).step_by(4);
                let mut files = files.take_while(|_| !done.load(Relaxed));
                files.try_for_each(|file| subject.query(&blame_fields(file)).body().map(drop))
            }));
        }
        let busy = latencies(&read, window);
        done.store(true, Relaxed);
        for worker in workers {
            if let Err(error) = worker.join().map_err(|_| "a worker panicked")? {
                report.line(&format!("A clone or blame meanwhile: {error}"), [""; 4], false);
            }
        }
        busy
    })?;
    let work = format!("p99 of {} reads beside four clones and four blames", busy.len());
    report.at_most(&work, quantile(busy, 0.99), ("idle median", idle), 100.0);
    Ok(())
}

/// A clone that is broken off once the reads are done.
fn clone_until(url: &str, done: &AtomicBool) -> Result {
    let scratch = TempDir::new()?;
    let mut command = isolated("git");
    command.args(["clone", "-q", "--bare", url]).arg(scratch.path());
    let mut clone = command.stderr(Stdio::null()).process_group(0).spawn()?;
    while !done.load(Relaxed) {
        if let Some(status) = clone.try_wait()? {
            return check("exit code of a clone", status.code(), Some(0));
        }
        thread::sleep(Duration::from_millis(20));
    }
    kill_process_group(Pid::from_child(&clone), Signal::KILL)?;
    clone.wait()?;
    Ok(())
}

/// The pauses keep quiet moments from supplying most of the samples.
fn latencies(read: &Request, window: Duration) -> Result<Vec<f64>> {
    let (mut connection, mut times) = (read.connect()?, Vec::new());
    let start = Instant::now();
    while start.elapsed() < window {
        times.push(seconds(|| connection.send_into(read, &mut io::sink()))?);
        thread::sleep(Duration::from_millis(2));
    }
    Ok(times)
}
