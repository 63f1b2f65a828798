//! Looking up the ids by which one file names another's rows.

use rustc_hash::FxHashMap;

use super::limits;
use crate::error::Result;
use crate::study::cell::unguard;

/// Ids and their positions. An open list takes in every id that it is asked for.
#[derive(Default)]
pub(super) struct Ids {
    pub list: Vec<String>,
    exact: FxHashMap<String, u32>,
    /// `None` where several ids look alike.
    alike: FxHashMap<String, Option<u32>>,
    is_open: bool,
}

impl Ids {
    /// These ids, or an open list if there are none.
    pub fn of<'a>(ids: impl IntoIterator<Item = &'a String>) -> Self {
        let list: Vec<String> = ids.into_iter().cloned().collect();
        let mut alike = FxHashMap::default();
        for (id, position) in list.iter().zip(0..) {
            alike
                .entry(loose(id))
                .and_modify(|known| *known = None)
                .or_insert(Some(position));
        }
        let exact = list.iter().cloned().zip(0..).collect();
        Self {
            is_open: list.is_empty(),
            list,
            exact,
            alike,
        }
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// The id itself, or else the only one that a spreadsheet could have turned into it.
    pub fn get(&self, id: &str) -> Option<u32> {
        let exact = self.exact.get(id).copied();
        exact.or_else(|| *self.alike.get(&loose(id))?)
    }

    /// As [`Ids::get`], but an open list grows.
    pub fn resolve(&mut self, id: &str) -> Result<Option<u32>> {
        let known = self.get(id);
        if known.is_some() || !self.is_open || id.is_empty() {
            return Ok(known);
        }
        limits::check(
            self.list.len() + 1,
            limits::PLACES,
            "ids",
            "merge zones or sites",
        )?;
        let position = self.list.len() as u32;
        self.list.push(id.to_owned());
        self.exact.insert(id.to_owned(), position);
        Ok(Some(position))
    }
}

/// Without case, leading zeros or a trailing `.0`.
fn loose(id: &str) -> String {
    let id = unguard(id);
    let whole = id.strip_suffix(".0").unwrap_or(id);
    if !whole.is_empty() && whole.bytes().all(|byte| byte.is_ascii_digit()) {
        format!("0{}", whole.trim_start_matches('0'))
    } else {
        id.to_lowercase()
    }
}
