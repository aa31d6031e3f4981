//! How many commands each registrar has sent to this server in the last minute of real time.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use crate::model::value::{
    refusal::{Code, Refusal, Rule},
    text::ClientId,
};

const MINUTE: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Rates(Mutex<HashMap<ClientId, VecDeque<Instant>>>);

impl Rates {
    /// Counts a command, unless it is one too many. A refused one does not put the next turn off.
    pub fn admit(&self, registrar: &ClientId, per_minute: usize, now: Instant) -> Result<(), Refusal> {
        let mut rates = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let recent = rates.entry(registrar.clone()).or_default();
        while recent.pop_front_if(|sent| now.duration_since(*sent) >= MINUTE).is_some() {}
        let Some(oldest) = recent.front().filter(|_| recent.len() >= per_minute) else {
            recent.push_back(now);
            return Ok(());
        };
        let wait = MINUTE.saturating_sub(now.duration_since(*oldest)).as_secs() + 1;
        let reason = format!(
            "{registrar} has reached its rate limit of {per_minute} commands a minute; try again in {wait} s"
        );
        Err(Code::Failed.because(reason).under(Rule::RateLimit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_turn_comes_a_minute_after_the_oldest_counted_command() {
        let (rates, start, id) = (Rates::default(), Instant::now(), "ClientX".parse().unwrap());
        let admitted = [0, 30, 31, 59, 60, 61, 90]
            .map(|at| rates.admit(&id, 2, start + Duration::from_secs(at)).is_ok());
        assert_eq!(admitted, [true, true, false, false, true, false, true]);
    }
}
