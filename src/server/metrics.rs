//! What the server is doing, in Prometheus' text format. No label holds anything that a user named.

use std::{sync::Arc, time::Duration};

use axum::{
    extract::State,
    http::{StatusCode, header::CONTENT_TYPE},
    response::IntoResponse,
};
use prometheus_client::{
    encoding::prometheus_text,
    metrics::{
        counter::Counter,
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::Histogram,
    },
    registry::Registry,
};

use crate::{
    concurrency::{Lane, Lanes, in_request_time},
    forge::Forge,
    http::{Interface, PlainError},
    model::Error,
};

const STATUS_CLASSES: [&str; 5] = ["1xx", "2xx", "3xx", "4xx", "5xx"];
/// In seconds.
const BUCKETS: [f64; 7] = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0];

type Labels<const N: usize> = [(&'static str, &'static str); N];

/// The requests answered so far. Clones share their series.
#[derive(Clone)]
pub struct RequestMetrics {
    counts: Family<Labels<2>, Counter>,
    durations: Family<Labels<1>, Histogram>,
}

impl RequestMetrics {
    pub fn new() -> Self {
        let histogram: fn() -> Histogram = || Histogram::new(BUCKETS);
        Self { counts: Family::default(), durations: Family::new_with_constructor(histogram) }
    }

    /// Creates the interface's series, so that they read zero before its first request.
    pub fn recorder(&self, interface: Interface) -> Recorder {
        let interface = ("interface", interface.label());
        let count = |class| self.counts.get_or_create_owned(&[interface, ("status", class)]);
        let duration = self.durations.get_or_create_owned(&[interface]);
        Recorder { counts: Arc::new(STATUS_CLASSES.map(count)), duration }
    }

    fn register(self, registry: &mut Registry) {
        registry.register("http_requests", "Requests answered", self.counts);
        let help = "Time until the reply began";
        registry.register("http_request_duration_seconds", help, self.durations);
    }
}

/// One interface's series.
#[derive(Clone)]
pub struct Recorder {
    counts: Arc<[Counter; STATUS_CLASSES.len()]>,
    duration: Histogram,
}

impl Recorder {
    /// `elapsed` is the time until the reply began.
    pub fn record(&self, status: StatusCode, elapsed: Duration) {
        if let Some(count) = self.counts.get(usize::from(status.as_u16() / 100 - 1)) {
            count.inc();
        }
        self.duration.observe(elapsed.as_secs_f64());
    }
}

/// Each scrape has a registry of its own, since the gauges are read when they are asked for.
pub async fn serve(
    State((forge, requests)): State<(Forge, RequestMetrics)>,
) -> Result<impl IntoResponse, PlainError> {
    let mut registry = Registry::with_prefix("spinney");
    requests.register(&mut registry);
    if register_jobs(&mut registry, &forge).await {
        register_disk_usage(&mut registry, &forge).await;
    }
    register_lanes(&mut registry, forge.lanes());
    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry).map_err(Error::internal)?;
    Ok(([(CONTENT_TYPE, prometheus_text::CONTENT_TYPE)], text))
}

/// Returns whether the database answers.
async fn register_jobs(registry: &mut Registry, forge: &Forge) -> bool {
    let jobs = in_request_time(forge.limits(), forge.admin.count_jobs()).await.flatten().ok();
    let mut gauge = |name, help, value: u64| registry.register(name, help, ConstGauge::new(value));
    gauge("database_up", "Whether the database answers", jobs.is_some().into());
    let Some(jobs) = jobs else { return false };
    gauge("jobs_due", "Jobs that run or wait their turn", jobs.due);
    gauge("jobs_failing", "Jobs whose last run failed", jobs.failing);
    true
}

async fn register_disk_usage(registry: &mut Registry, forge: &Forge) {
    let totals = in_request_time(forge.limits(), forge.quotas.totals()).await.flatten();
    let Ok(totals) = totals else { return };
    let (usage, by_kind) = (totals.usage, Family::<Labels<1>, Gauge>::default());
    for (kind, bytes) in [("git", usage.git), ("lfs", usage.lfs), ("artifacts", usage.artifacts)] {
        by_kind.get_or_create(&[("kind", kind)]).set(bytes.cast_signed());
    }
    registry.register("disk_usage_bytes", "What all owners use", by_kind);
    let full = ConstGauge::new(totals.full_owners);
    registry.register("owners_at_quota", "Owners who use all of their quota, or more", full);
}

fn register_lanes(registry: &mut Registry, lanes: &Lanes) {
    let held = |lane: &Lane| ConstGauge::new(lane.held());
    registry.register("git_processes", "Transfers under way", held(&lanes.git_processes));
    registry.register("websockets", "Open WebSockets", held(&lanes.websockets));

    let by_lane = |read: fn(&Lane) -> usize| {
        let gauges = Family::<Labels<1>, Gauge>::default();
        for (name, lane) in lanes.by_name() {
            gauges.get_or_create(&[("lane", name)]).set(read(lane).try_into().unwrap_or(i64::MAX));
        }
        gauges
    };
    registry.register("lane_slots", "The slots that a lane has", by_lane(Lane::capacity));
    registry.register("lane_held", "The slots that are in use", by_lane(Lane::held));
    registry.register("lane_waiting", "Work that waits for a slot", by_lane(Lane::waiting));
}
