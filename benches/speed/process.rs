//! What Linux's `/proc` says of a process.

use std::{
    fs, thread,
    time::{Duration, Instant},
};

/// The unit of the times in `/proc`.
const TICKS_PER_SECOND: f64 = 100.0;

/// Anonymous resident memory, in MiB.
pub fn resident(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status.split_once("RssAnon:")?.1.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}

pub fn descendants(process: u32) -> Vec<u32> {
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let children: String = lists.collect();
    let children = children.split_whitespace().filter_map(|child| child.parse().ok());
    children.flat_map(|child| descendants(child).into_iter().chain([child])).collect()
}

/// The share of a core that a process and its descendants use during the next `window`.
pub fn processor_use(process: u32, window: Duration) -> f64 {
    let total = || descendants(process).into_iter().chain([process]).filter_map(ticks).sum::<f64>();
    let (before, start) = (total(), Instant::now());
    thread::sleep(window);
    (total() - before) / TICKS_PER_SECOND / start.elapsed().as_secs_f64()
}

/// The seconds until processor use falls under a tenth of a core; none if that takes over `timeout`.
pub fn time_until_idle(process: u32, timeout: Duration) -> Option<f64> {
    let start = Instant::now();
    loop {
        let waited = start.elapsed();
        if waited > timeout {
            return None;
        }
        if processor_use(process, Duration::from_millis(200)) < 0.1 {
            return Some(waited.as_secs_f64());
        }
    }
}

/// `utime`, `stime`, `cutime` and `cstime` together.
fn ticks(process: u32) -> Option<f64> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(4);
    times.map(|time| time.parse::<f64>().ok()).sum()
}
