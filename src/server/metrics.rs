//! What the server is doing, in Prometheus' text format. No label holds anything that a user named.

use std::{
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

use axum::{
    extract::State,
    http::{StatusCode, header::CONTENT_TYPE},
    response::IntoResponse,
};

use crate::{
    concurrency::{Lane, Lanes, in_request_time},
    http::App,
};

const INTERFACES: [&str; 5] = ["graphql", "rest", "oauth", "git", "other"];
const BOUNDS: [f64; 8] = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, f64::INFINITY];

struct Tally {
    /// From 1xx to 5xx.
    by_class: [AtomicU64; 5],
    /// By the first of `BOUNDS` that the time is within.
    by_time: [AtomicU64; BOUNDS.len()],
    microseconds: AtomicU64,
}

static TALLIES: [Tally; INTERFACES.len()] = [const {
    Tally {
        by_class: [const { AtomicU64::new(0) }; 5],
        by_time: [const { AtomicU64::new(0) }; BOUNDS.len()],
        microseconds: AtomicU64::new(0),
    }
}; INTERFACES.len()];

fn interface(path: &str) -> &'static str {
    let mut segments = path.split('/').skip(1);
    match (segments.next(), segments.nth(1)) {
        (Some("query" | "graphql"), _) => "graphql",
        (Some("api" | "gogs"), _) => "rest",
        (Some("oauth2"), _) => "oauth",
        (_, Some("info" | "git-upload-pack" | "git-receive-pack" | "raw" | "archive")) => "git",
        _ => "other",
    }
}

/// `elapsed` is the time until the reply began.
pub fn record(path: &str, status: StatusCode, elapsed: Duration) {
    let name = interface(path);
    let Some((_, tally)) = INTERFACES.iter().zip(&TALLIES).find(|(each, _)| **each == name) else {
        return;
    };
    let class = tally.by_class.get(usize::from(status.as_u16() / 100 - 1));
    let bucket = tally.by_time.get(BOUNDS.partition_point(|bound| *bound < elapsed.as_secs_f64()));
    for counter in class.into_iter().chain(bucket) {
        counter.fetch_add(1, Relaxed);
    }
    tally.microseconds.fetch_add(elapsed.as_micros() as u64, Relaxed);
}

pub async fn serve(State(app): State<App>) -> impl IntoResponse {
    (
        [(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")],
        requests() + &gauges(&app).await + &lanes(app.forge.lanes()),
    )
}

async fn gauges(App { forge, .. }: &App) -> String {
    let jobs = in_request_time(forge.limits(), forge.admin.count_jobs()).await.flatten().ok();
    let Lanes { git_processes, websockets, .. } = forge.lanes();
    let gauges = [
        ("database_up", "Whether the database answers.", Some(jobs.is_some().into())),
        ("jobs_due", "Jobs that run or wait their turn.", jobs.as_ref().map(|jobs| jobs.due)),
        ("jobs_failing", "Jobs whose last run failed.", jobs.as_ref().map(|jobs| jobs.failing)),
        ("git_processes", "Transfers under way.", Some(git_processes.held() as u64)),
        ("websockets", "Open WebSockets.", Some(websockets.held() as u64)),
    ];
    let lines = gauges.into_iter().filter_map(|(name, help, value): (_, _, Option<u64>)| {
        let name = format!("spinney_{name}");
        Some(format!("# HELP {name} {help}\n# TYPE {name} gauge\n{name} {}\n", value?))
    });
    lines.collect()
}

fn lanes(lanes: &Lanes) -> String {
    let gauge = |name: &str, help: &str, read: fn(&Lane) -> usize| {
        let name = format!("spinney_lane_{name}");
        let lines = lanes
            .by_name()
            .map(|(label, lane)| format!("{name}{{lane=\"{label}\"}} {}\n", read(lane)));
        format!("# HELP {name} {help}\n# TYPE {name} gauge\n{}", lines.concat())
    };
    gauge("slots", "The slots that a lane has.", Lane::capacity)
        + &gauge("held", "The slots that are in use.", Lane::held)
        + &gauge("waiting", "Work that waits for a slot.", Lane::waiting)
}

fn requests() -> String {
    const COUNT: &str = "spinney_http_requests_total";
    const TIME: &str = "spinney_http_request_duration_seconds";
    let mut counts = format!("# HELP {COUNT} Requests answered.\n# TYPE {COUNT} counter\n");
    let mut times = format!("# HELP {TIME} Time until the reply began.\n# TYPE {TIME} histogram\n");
    for (name, tally) in INTERFACES.iter().zip(&TALLIES) {
        let label = format!(r#"interface="{name}""#);
        for (class, count) in (1..).zip(&tally.by_class) {
            counts += &format!("{COUNT}{{{label},status=\"{class}xx\"}} {}\n", count.load(Relaxed));
        }
        let mut total = 0;
        for (bound, count) in BOUNDS.iter().zip(&tally.by_time) {
            total += count.load(Relaxed);
            let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".to_owned() };
            times += &format!("{TIME}_bucket{{{label},le=\"{bound}\"}} {total}\n");
        }
        let seconds = tally.microseconds.load(Relaxed) as f64 / 1e6;
        times += &format!("{TIME}_sum{{{label}}} {seconds}\n{TIME}_count{{{label}}} {total}\n");
    }
    counts + &times
}
