//! sourcehut's lists: `next` goes back as `?start=`.

use chrono::{DateTime, SecondsFormat, TimeZone, Utc};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{
    model::{Error, Page, Result},
    rest::{
        operation::Operation,
        reply::{Json, Reply},
    },
};

pub const PAGE_SIZE: usize = 50;

#[derive(Deserialize, IntoParams)]
pub struct StartAt {
    /// The `next` of the page before.
    start: Option<String>,
}

impl StartAt {
    /// `None` for the first page, which some clients ask for as -1.
    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Option<T>) -> Result<Option<T>> {
        let bad = || Error::invalid("start", "start must be the `next` of an earlier page");
        let start = self.start.as_deref().filter(|start| *start != "-1");
        start.map(|start| parse(start).ok_or_else(bad)).transpose()
    }
}

#[derive(Serialize, ToSchema)]
pub struct Results<T> {
    /// Null on the last page.
    pub next: Option<String>,
    pub results: Vec<T>,
    /// Of all pages, or -1 where they are not counted.
    pub total: i64,
    pub results_per_page: usize,
}

impl<T> Results<T> {
    /// From a page of `PAGE_SIZE + 1` rows, whose last only says where the next page starts.
    pub fn by_id<R>(
        rows: Page<R>,
        total: u64,
        id: impl Fn(&R) -> i64,
        render: impl FnMut(&R) -> T,
    ) -> Self {
        Self {
            next: rows.items.get(PAGE_SIZE).map(|row| id(row).to_string()),
            results: rows.items.iter().take(PAGE_SIZE).map(render).collect(),
            total: total.cast_signed(),
            results_per_page: PAGE_SIZE,
        }
    }
}

impl<T: Serialize + ToSchema> Reply for Results<T>
where
    Self: ToSchema,
{
    fn respond(self, max: u64) -> Result<axum::response::Response> {
        Json::<_>(self).respond(max)
    }

    fn describe(operation: &mut Operation) {
        operation.gives_generic::<Self, T>();
    }
}

/// Whole seconds in UTC, with the offset that sourcehut's clients insist on.
pub fn timestamp(time: DateTime<impl TimeZone>) -> String {
    time.with_timezone(&Utc).to_rfc3339_opts(SecondsFormat::Secs, false)
}
