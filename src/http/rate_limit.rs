//! How many requests a minute each user and each anonymous address may make.

use std::{convert::Infallible, num::NonZeroU32, sync::Arc, time::Duration};

use axum::{
    http::{StatusCode, header::RETRY_AFTER},
    response::Response,
};
use governor::{
    DefaultDirectRateLimiter, Quota, RateLimiter, clock::Clock,
    middleware::StateInformationMiddleware,
};
use quick_cache::sync::Cache;

use crate::model::{Client, Error, Limit, Limits, Timestamp};

/// How many users and addresses are remembered. One that is forgotten starts afresh.
const REMEMBERED: usize = 100_000;

pub struct RateLimits {
    per_user: Option<NonZeroU32>,
    per_network: Option<NonZeroU32>,
    buckets: Cache<Client, Arc<DefaultDirectRateLimiter<StateInformationMiddleware>>>,
}

/// What is left of a client's limit after one request.
pub struct RateLimitStatus {
    limit: Limit,
    per_minute: u32,
    remaining: u32,
    full_in: Duration,
    /// Seconds, if the request was one too many.
    retry_after: Option<u64>,
}

impl RateLimits {
    /// `factor` times the rates in `limits`.
    pub fn new(limits: &Limits, factor: u32) -> Self {
        let rate = |per_minute: u32| NonZeroU32::new(per_minute.saturating_mul(factor));
        let per_user = rate(limits.requests);
        let per_network = per_user.and(rate(limits.anonymous_requests));
        Self { per_user, per_network, buckets: Cache::new(REMEMBERED) }
    }

    /// `None` where there is no limit.
    pub fn charge(&self, client: Client) -> Option<RateLimitStatus> {
        let (limit, per_minute) = match client {
            Client::User(_) => (Limit::Requests, self.per_user?),
            _ => (Limit::AnonymousRequests, self.per_network?),
        };
        let quota = Quota::per_minute(per_minute);
        let fresh = || Ok::<_, Infallible>(Arc::new(RateLimiter::direct(quota).with_middleware()));
        let Ok(bucket) = self.buckets.get_or_insert_with(&client, fresh);
        let (per_minute, step) = (per_minute.get(), quota.replenish_interval());
        let (remaining, wait) = match bucket.check() {
            Ok(state) => (state.remaining_burst_capacity(), None),
            Err(not_until) => (0, Some(not_until.wait_time_from(bucket.clock().now()))),
        };
        let full_in = step * per_minute.saturating_sub(remaining);
        let retry_after = wait.map(|wait| wait.as_secs() + 1);
        Some(RateLimitStatus { limit, per_minute, remaining, full_in, retry_after })
    }
}

impl RateLimitStatus {
    pub fn refusal(&self) -> Option<Error> {
        let (rate, wait) = (self.per_minute, self.retry_after?);
        let problem = format!("rate limit exceeded: {rate} requests a minute; retry in {wait} s");
        Some(Error::limit(self.limit, problem))
    }

    /// `charged` is when the request came in.
    pub fn describe(&self, charged: Timestamp, response: &mut Response) {
        let is_refused = response.status() == StatusCode::TOO_MANY_REQUESTS;
        let reset = (charged + self.full_in).to_utc().timestamp() + 1;
        let headers = response.headers_mut();
        headers.insert("x-ratelimit-limit", self.per_minute.into());
        headers.insert("x-ratelimit-remaining", self.remaining.into());
        headers.insert("x-ratelimit-reset", reset.into());
        if let Some(seconds) = self.retry_after.filter(|_| is_refused) {
            headers.insert(RETRY_AFTER, seconds.into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ipv6_network_counts_as_one() {
        let client = |address: &str| Client::at(address.parse().unwrap());
        assert_eq!(client("2001:db8:0:1::1"), client("2001:db8:0:1:ffff::2"));
        assert_ne!(client("2001:db8:0:1::1"), client("2001:db8:0:2::1"));
        assert_eq!(client("::ffff:192.0.2.1"), client("192.0.2.1"));
        assert_ne!(client("::ffff:192.0.2.1"), client("::ffff:192.0.2.2"));
    }
}
