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

/// The number of the last entry before `time`, of those up to `high`. A ledger is in the order of its dates.
async fn last_before(conn: &mut Conn, registrar: &ClientId, time: Time, mut high: i64) -> Result<i64> {
    let mut low = 0;
    while low < high {
        let middle = high - (high - low) / 2;
        match conn.entity::<LedgerEntry>(&LedgerEntry::key(registrar, middle)).await? {
            Some(entry) if entry.date >= time => high = middle - 1,
            _ => low = middle,
        }
    }
    Ok(low)
}

/// Which entries are meant. `from` is part of the range, and `until` is not.
pub struct LedgerRange {
    pub from: Option<Moment>,
    pub until: Option<Moment>,
    pub newest_first: bool,
}

impl Registry {
    /// `cursor` is the number of the last entry of the page before, or 0.
    pub async fn ledger(
        &self,
        registrar: &ClientId,
        range: LedgerRange,
        cursor: i64,
        limit: usize,
    ) -> Result<Page<LedgerEntry>> {
        let now = self.now().await?;
        let [from, until] = [range.from, range.until].map(|moment| moment.map(|it| it.resolve(now)));
        if from.zip(until).is_some_and(|(from, until)| until < from) {
            return Err(Code::Range.because("`until` must not be before `from`").field("until").into());
        }
        let mut conn = self.store.read().await?;
        conn.registrar(registrar).await?.ok_or_else(|| unknown_registrar(registrar))?;
        // The entries that are left are those after `low`, up to and with `high`.
        let (mut low, mut high) = (0, account(&mut conn, registrar).await?.entries);
        if let Some(until) = until {
            high = last_before(&mut conn, registrar, until, high).await?;
        }
        if let Some(from) = from {
            low = last_before(&mut conn, registrar, from, high).await?;
        }
        match range.newest_first {
            true if cursor > 0 => high = high.min(cursor - 1),
            true => {}
            false => low = low.max(cursor),
        }
        let left = usize::try_from(high.saturating_sub(low)).unwrap_or(0);
        let count = left.min(limit);
        let after = if range.newest_first { high - i64::try_from(count).unwrap_or(0) } else { low };
        let mut items = conn
            .entities::<LedgerEntry>(Some(registrar), &LedgerEntry::key(registrar, after), count)
            .await?
            .items;
        if range.newest_first {
            items.reverse();
        }
        Ok(Page { next: items.last().filter(|_| left > count).map(|last| last.number.to_string()), items })
    }
}
