//! Reading every page of a list.
//!
//! The service gives no total, may cap a page below the size asked for, may send a short page in
//! the middle, and may ignore the page number. So a list ends only at a page with nothing new.

use std::collections::HashSet;

use futures_util::future::join;
use serde::de::DeserializeOwned;
use zia_transport::Request;

use super::Reader;
use crate::error::Error;

const DEFAULT_PAGE_SIZE: usize = 100;
/// Twice the pages of the vendor's longest list at the smallest size.
const MAX_PAGES: usize = 30_000;
const MAX_READS: usize = 3;

pub(super) struct Paged<T> {
    pub(super) request: Request,
    pub(super) page_size: usize,
    /// What tells one row from another.
    pub(super) key: fn(&T) -> String,
}

impl<T> Clone for Paged<T> {
    fn clone(&self) -> Self {
        Self { request: self.request.clone(), ..*self }
    }
}

pub(super) struct Rows<T> {
    pub(super) rows: Vec<T>,
    pub(super) reached_end: bool,
    /// Whether a row came twice. The list then moved while it was read, and may have skipped one.
    pub(super) has_overlap: bool,
}

impl Reader {
    /// Every row, once. The second page is always needed unless the list is empty, so it is asked
    /// for along with the first.
    pub(super) async fn all_pages<T: DeserializeOwned>(&self, list: Paged<T>) -> Result<Rows<T>, Error> {
        let mut reads = 0;
        loop {
            reads += 1;
            let (first, second) = join(self.page(&list, 1), self.page(&list, 2)).await;
            let read = self.walk(list.clone(), vec![second, first], MAX_PAGES, |_| false).await?;
            if !read.reached_end {
                return Err(Error::BadReply(format!("a list was still growing after {MAX_PAGES} pages")));
            }
            if !read.has_overlap || reads == MAX_READS {
                return Ok(read);
            }
        }
    }

    /// Pages one at a time, for an endpoint whose calls are scarce, until `is_enough` or `max_pages`.
    pub(super) async fn some_pages<T: DeserializeOwned>(
        &self,
        list: Paged<T>,
        max_pages: usize,
        is_enough: impl Fn(&[T]) -> bool,
    ) -> Result<Rows<T>, Error> {
        self.walk(list, Vec::new(), max_pages.min(MAX_PAGES), is_enough).await
    }

    async fn walk<T: DeserializeOwned>(
        &self,
        mut list: Paged<T>,
        mut fetched: Vec<Result<Vec<T>, Error>>,
        max_pages: usize,
        is_enough: impl Fn(&[T]) -> bool,
    ) -> Result<Rows<T>, Error> {
        let mut rows = Vec::new();
        let mut seen = HashSet::new();
        let mut number = 1;
        let mut has_overlap = false;
        let mut last_keys = Vec::new();
        while number <= max_pages && !is_enough(&rows) {
            let page = match fetched.pop() {
                Some(page) => page,
                None => self.page(&list, number).await,
            };
            let page = match page {
                Err(error)
                    if number == 1
                        && list.page_size > DEFAULT_PAGE_SIZE
                        && error.has_code("OUT_OF_RANGE_PAGE_SIZE") =>
                {
                    list.page_size = (list.page_size / 10).max(DEFAULT_PAGE_SIZE);
                    fetched = Vec::new();
                    continue;
                }
                Err(error) if number > 1 && error.has_code("OUT_OF_RANGE_PAGE_NUMBER") => Vec::new(),
                page => page?,
            };
            let known = rows.len();
            let is_full = page.len() == list.page_size;
            let keys: Vec<_> = page.iter().map(list.key).collect();
            rows.extend(
                page.into_iter()
                    .zip(&keys)
                    .filter(|(_, key)| seen.insert((*key).clone()))
                    .map(|(row, _)| row),
            );
            // The same page again only means that its number was ignored.
            has_overlap |= rows.len() - known < keys.len() && keys != last_keys;
            last_keys = keys;
            if rows.len() == known && number == 2 && is_full {
                let why = "gave its first, full page again, so the rest of the list cannot be read";
                return Err(Error::BadReply(format!("GET {} {why}", list.request.path())));
            }
            if rows.len() == known {
                return Ok(Rows { rows, reached_end: true, has_overlap });
            }
            number += 1;
        }
        Ok(Rows { rows, reached_end: false, has_overlap })
    }

    async fn page<T: DeserializeOwned>(&self, list: &Paged<T>, number: usize) -> Result<Vec<T>, Error> {
        self.get_list(list.request.clone().with_query("page", number).with_query("pageSize", list.page_size))
            .await
    }
}
