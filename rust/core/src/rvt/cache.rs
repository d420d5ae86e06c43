//! Keeps interpolation tables for the life of the process: the engine unpickles a model anew for
//! every task, and the tables must outlive those copies.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::table::Table;

/// With the one table in use (12 MiB at most), the total stays below 64 MB.
const MAX_BYTES: usize = 46 << 20;
const MAX_TABLES: usize = 256;

type Entries = VecDeque<(String, Table)>;

/// The least recently used comes first.
static TABLES: Mutex<Entries> = Mutex::new(VecDeque::new());

fn lock() -> MutexGuard<'static, Entries> {
    TABLES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn bytes(entries: &Entries) -> usize {
    entries
        .iter()
        .map(|(key, table)| key.len() + table.bytes())
        .sum()
}

pub fn cached_bytes() -> usize {
    bytes(&lock())
}

/// Takes the table out while it is in use, so that no thread waits for another's evaluation.
pub(super) fn take(key: &str) -> Option<(String, Table)> {
    let mut entries = lock();
    let position = entries.iter().position(|entry| entry.0 == key)?;
    entries.remove(position)
}

pub(super) fn put(key: String, table: Table) {
    let mut entries = lock();
    entries.retain(|entry| entry.0 != key);
    entries.push_back((key, table));
    while bytes(&entries) > MAX_BYTES || entries.len() > MAX_TABLES {
        entries.pop_front();
    }
}
