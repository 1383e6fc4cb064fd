//! One paging routine for every list.

use std::borrow::Cow;

use async_graphql::{Context, Object, OutputType, TypeName};
use data_encoding::BASE64URL_NOPAD;
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    items::{Items, PlainFields},
    scalars::Cursor,
};
use crate::{
    git::{self, ObjectId},
    graphql::session::Session,
    model::{Error, Page, PageSize, Result},
};

/// The page type of `T`, named `{T}Cursor`. Only the parts that were selected are filled in.
pub struct Paged<T> {
    results: Items<T>,
    cursor: Option<Cursor>,
    total: Option<u64>,
}

impl<T> Paged<T> {
    pub fn with_plain_fields(mut self, plain_fields: PlainFields<T>) -> Self {
        self.results.plain_fields = plain_fields;
        self
    }
}

impl<T: OutputType> TypeName for Paged<T> {
    fn type_name() -> Cow<'static, str> {
        match T::type_name().as_ref() {
            // sourcehut's name, which is that of the interface.
            "Ref" => "ReferenceCursor".into(),
            "RefLogEntry" => "RefLogCursor".into(),
            item => format!("{item}Cursor").into(),
        }
    }
}

/// One page of a list.
#[Object(name_type)]
impl<T: OutputType> Paged<T> {
    /// The items on this page.
    async fn results(&self) -> &Items<T> {
        &self.results
    }

    /// Where the next page begins. Null on the last one.
    async fn cursor(&self) -> Option<&Cursor> {
        self.cursor.as_ref()
    }

    /// How many items all the pages hold together. Counted only when selected.
    async fn total_count(&self) -> Result<u64> {
        self.total.ok_or_else(|| Error::internal("totalCount was selected but not counted"))
    }
}

/// A request for one page. `P` is the position in the list, which its cursors hold.
pub struct Pager<'a, 'b, P> {
    ctx: &'a Context<'b>,
    pub size: usize,
    /// `None` on the first page.
    pub position: Option<P>,
}

impl<'a, 'b, P: Serialize + DeserializeOwned> Pager<'a, 'b, P> {
    /// A cursor remembers its page size, unless `count` says otherwise.
    pub fn new(ctx: &'a Context<'b>, cursor: Option<Cursor>, count: Option<i64>) -> Result<Self> {
        let decoded = cursor.map(|cursor| decode(ctx.field().name(), &cursor)).transpose()?;
        let count = count.or(decoded.as_ref().map(|(size, _)| *size));
        let size = count.map_or(PageSize::DEFAULT, PageSize::clamped).get();
        Ok(Self { ctx, size, position: decoded.map(|(_, position)| position) })
    }

    /// Awaits `items` and `total` only if the query selects them. `items` also gives the position
    /// where the next page begins.
    pub async fn fill<T>(
        &self,
        items: impl Future<Output = Result<(Vec<T>, Option<P>)>>,
        total: impl Future<Output = Result<u64>>,
    ) -> Result<Paged<T>> {
        let selects = |name| self.ctx.look_ahead().field(name).exists();
        // One of the two must run, since they are what checks access.
        let needs_items = selects("results") || selects("cursor") || !selects("totalCount");
        let (results, next) = if needs_items { items.await? } else { (Vec::new(), None) };
        Session::of(self.ctx)?.charge_items(self.ctx, results.len())?;
        let cursor = next
            .map(|position| encode(self.ctx.field().name(), self.size, &position))
            .transpose()?;
        let total = if selects("totalCount") { Some(total.await?) } else { None };
        Ok(Paged { results: Items { items: results, plain_fields: |_| None }, cursor, total })
    }

    pub async fn empty<T>(&self) -> Result<Paged<T>> {
        self.fill(async { Ok((Vec::new(), None)) }, async { Ok(0) }).await
    }
}

impl Pager<'_, '_, i64> {
    /// Pages a short list that is already in memory, by falling `id`.
    pub async fn slice<R, T>(
        &self,
        rows: &[R],
        id: impl Fn(&R) -> i64,
        convert: impl Fn(&R) -> T,
    ) -> Result<Paged<T>> {
        let rest = rows.iter().filter(|row| self.position.is_none_or(|before| id(row) < before));
        let page = split(Page::take(rest, self.size), |row| id(row), convert);
        self.fill(async { Ok(page) }, async { Ok(rows.len() as u64) }).await
    }
}

/// A page's items, converted, and the position after its last if more follow.
pub fn split<R, T, P>(
    page: Page<R>,
    position: impl FnOnce(&R) -> P,
    convert: impl FnMut(R) -> T,
) -> (Vec<T>, Option<P>) {
    let next = page.items.last().filter(|_| page.more).map(position);
    (page.map(convert).items, next)
}

/// An object id inside a cursor.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Hex(pub ObjectId);

impl From<Hex> for String {
    fn from(Hex(id): Hex) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for Hex {
    type Error = &'static str;

    fn try_from(hex: String) -> Result<Self, Self::Error> {
        git::parse_id(&hex).map(Self).ok_or("not an object id")
    }
}

/// A cursor holds nothing that its reader has not seen, and grants nothing, so it is not signed.
fn encode(field: &str, size: usize, position: &impl Serialize) -> Result<Cursor> {
    let json = serde_json::to_vec(&(field, size, position)).map_err(Error::internal)?;
    Ok(Cursor(BASE64URL_NOPAD.encode(&json)))
}

fn decode<P: DeserializeOwned>(field: &str, cursor: &Cursor) -> Result<(i64, P)> {
    let json = BASE64URL_NOPAD.decode(cursor.0.as_bytes()).ok();
    match json.and_then(|json| serde_json::from_slice::<(String, i64, P)>(&json).ok()) {
        Some((issuer, size, position)) if issuer == field => Ok((size, position)),
        _ => Err(Error::invalid(
            "cursor",
            format!("this is not a cursor of `{field}`; pass back one that it gave"),
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::properties::seeded())]

        #[test]
        fn a_cursor_reads_back_in_its_own_field_alone(size in 1..1000_usize, position: (u64, String)) {
            let cursor = encode("log", size, &position).unwrap();
            assert_eq!(decode("log", &cursor).ok(), Some((size as i64, position)));
            assert!(decode::<(u64, String)>("entries", &cursor).is_err());
            assert!(decode::<(u64, String)>("log", &Cursor(cursor.0[1..].to_owned())).is_err());
        }
    }
}
