//! One page of a list.

/// How many items a page holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PageSize(usize);

impl PageSize {
    pub const DEFAULT: Self = Self(25);
    pub const MAX: Self = Self(1000);

    /// Zero or less means the default, as on sourcehut; too many means the most.
    pub fn clamped(count: i64) -> Self {
        match usize::try_from(count) {
            Ok(count @ 1..) => Self(count.min(Self::MAX.0)),
            _ => Self::DEFAULT,
        }
    }

    pub fn get(self) -> usize {
        self.0
    }
}

/// Some items of a list, and whether more follow.
#[derive(Debug, Clone)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub more: bool,
}

impl<T> Page<T> {
    /// The first `size` items. It draws one more, to learn whether the list goes on.
    pub fn take(items: impl IntoIterator<Item = T>, size: usize) -> Self {
        let mut items: Vec<T> = items.into_iter().take(size.saturating_add(1)).collect();
        let more = items.len() > size;
        items.truncate(size);
        Self { items, more }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), more: self.more }
    }
}
