//! Numbered pages, and the `Link` header that joins them.

use serde::Deserialize;
use url::form_urlencoded;
use utoipa::IntoParams;

use crate::{
    model::Page,
    rest::{
        call::Call,
        reply::{Linked, List},
    },
};

const DEFAULT_SIZE: usize = 30;
const MAX_SIZE: usize = 100;

pub type Paged<T> = Linked<List<T>>;

/// Under `/gogs` a list is whole, whatever these say.
#[derive(Deserialize, IntoParams)]
pub struct Paging {
    /// From 1.
    #[param(value_type = Option<u32>)]
    page: Option<String>,
    /// 30 by default, and 100 at most.
    #[param(value_type = Option<u32>)]
    per_page: Option<String>,
}

/// The part of a list that a reply holds.
#[derive(Clone, Copy)]
pub struct Window {
    page: usize,
    pub size: usize,
}

impl Paging {
    pub fn window(&self, call: &Call) -> Window {
        if call.is_gogs() {
            return Window::WHOLE;
        }
        Window::asked(self.page.as_deref(), self.per_page.as_deref())
    }
}

/// Junk counts as nothing said, and a number too large to hold as the largest.
pub fn positive(text: Option<&str>) -> Option<usize> {
    let digits = text.filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))?;
    Some(digits.parse().unwrap_or(u32::MAX) as usize).filter(|number| *number > 0)
}

impl Window {
    const WHOLE: Self = Self { page: 1, size: i32::MAX as usize };

    pub fn new(page: Option<&str>, size: usize, max_size: usize) -> Self {
        Self { page: positive(page).unwrap_or(1), size: size.min(max_size) }
    }

    pub fn asked(page: Option<&str>, size: Option<&str>) -> Self {
        Self::new(page, positive(size).unwrap_or(DEFAULT_SIZE), MAX_SIZE)
    }

    pub fn is_whole(self) -> bool {
        self.size == Self::WHOLE.size
    }

    pub fn skip(self) -> usize {
        (self.page - 1) * self.size
    }

    /// The length of the list, where a last page with `count` items gives it away.
    pub fn total_if_last(self, count: usize, more: bool) -> Option<usize> {
        (!more && (count > 0 || self.page == 1)).then(|| self.skip() + count)
    }

    /// This page of a list that is held whole.
    pub fn cut<T>(self, call: &Call, all: Vec<T>) -> Paged<T> {
        let total = all.len();
        self.reply(call, all.into_iter().skip(self.skip()).take(self.size).collect(), total)
    }

    pub fn reply<T>(self, call: &Call, items: Vec<T>, total: usize) -> Paged<T> {
        Linked(List(items), self.link(call, total))
    }

    /// For a list that is dear to count.
    pub fn reply_uncounted<T>(self, call: &Call, found: Page<T>) -> Paged<T> {
        Linked(List(found.items), self.link_uncounted(call, found.more))
    }

    /// Leads only to the pages beside this one.
    pub fn link_uncounted(self, call: &Call, more: bool) -> Option<String> {
        let relations = [
            ("prev", (self.page > 1).then(|| self.page - 1)),
            ("next", more.then(|| self.page + 1)),
        ];
        (more || self.page > 1).then(|| links(call, relations))
    }

    /// `None` for a list of one page.
    pub fn link(self, call: &Call, total: usize) -> Option<String> {
        let last = total.div_ceil(self.size).max(1);
        let relations = [
            ("first", Some(1)),
            ("prev", (self.page > 1).then(|| last.min(self.page - 1))),
            ("next", (self.page < last).then(|| self.page + 1)),
            ("last", Some(last)),
        ];
        (last > 1 || self.page > 1).then(|| links(call, relations))
    }
}

fn links(
    call: &Call,
    relations: impl IntoIterator<Item = (&'static str, Option<usize>)>,
) -> String {
    let address = call.forge.urls().at(call.uri.path());
    let entries = relations.into_iter().filter_map(|(relation, page)| {
        let asked = form_urlencoded::parse(call.uri.query().unwrap_or_default().as_bytes());
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(asked.filter(|(key, _)| key != "page" && key != "token"))
            .append_pair("page", &page?.to_string())
            .finish();
        Some(format!("<{address}?{query}>; rel=\"{relation}\""))
    });
    // PyGithub stops after one page unless a space follows each comma.
    entries.collect::<Vec<_>>().join(", ")
}
