//! Reading a ledger, whole or between two times.

use super::accounts::account;
use crate::{
    model::{
        money::account::LedgerEntry,
        value::{moment::Moment, page::Page, refusal::Code, text::ClientId, time::Time},
    },
    registry::{
        error::{Result, unknown_registrar},
        handle::Registry,
    },
    store::Conn,
};

/// The number of the last entry before `time`. A ledger is in the order of its dates.
async fn last_before(conn: &mut Conn, registrar: &ClientId, time: Time) -> Result<i64> {
    let (mut low, mut high) = (0, account(conn, registrar).await?.entries);
    while low < high {
        let middle = high - (high - low) / 2;
        match conn.entity::<LedgerEntry>(&LedgerEntry::key(registrar, middle)).await? {
            Some(entry) if entry.date >= time => high = middle - 1,
            _ => low = middle,
        }
    }
    Ok(low)
}

impl Registry {
    /// Oldest first, from the entry after this number. `from` is part of the range, and `until` is not.
    pub async fn ledger(
        &self,
        registrar: &ClientId,
        (from, until): (Option<Moment>, Option<Moment>),
        mut after: i64,
        limit: usize,
    ) -> Result<Page<LedgerEntry>> {
        let now = self.now().await?;
        let [from, until] = [from, until].map(|moment| moment.map(|it| it.resolve(now)));
        if from.zip(until).is_some_and(|(from, until)| until < from) {
            return Err(Code::Range.because("`until` must not be before `from`").field("until").into());
        }
        let mut conn = self.store.read().await?;
        conn.registrar(registrar).await?.ok_or_else(|| unknown_registrar(registrar))?;
        if let Some(from) = from {
            after = after.max(last_before(&mut conn, registrar, from).await?);
        }
        let Page { mut items, mut next } =
            conn.entities::<LedgerEntry>(Some(registrar), &LedgerEntry::key(registrar, after), limit).await?;
        if let Some(end) = items.iter().position(|entry| until.is_some_and(|until| entry.date >= until)) {
            items.truncate(end);
            next = None;
        }
        Ok(Page { next: next.and(items.last().map(|last| last.number.to_string())), items })
    }
}
