//! The exchanges that are still to be played. What they show is the best guess at what came before them.

use std::{collections::VecDeque, io};

use super::step::{Step, data_of};
use crate::{
    epp::{observe::time_of, xml::Element},
    files::log::{Log, Tally},
    model::value::{key::Key, time::Time},
};

/// How many exchanges are read ahead, and how much XML they can have.
const AHEAD: (usize, usize) = (400, 2 << 20);

pub struct Window {
    log: Log,
    ahead: VecDeque<Step>,
    bytes: usize,
    is_ended: bool,
    /// What to add to the logger's time to get the registry's, in milliseconds.
    skew: i64,
}

impl Window {
    pub fn open(log: Log) -> io::Result<Self> {
        let mut window = Self { log, ahead: VecDeque::new(), bytes: 0, is_ended: false, skew: 0 };
        window.fill()?;
        window.skew = window.ahead.iter().find_map(skew_at).unwrap_or(0);
        Ok(window)
    }

    fn fill(&mut self) -> io::Result<()> {
        while !self.is_ended && self.ahead.len() < AHEAD.0 && self.bytes < AHEAD.1 {
            let step = self.log.next_exchange()?.map(Step::from);
            self.is_ended = step.is_none();
            self.bytes += step.as_ref().map_or(0, Step::size);
            self.ahead.extend(step);
        }
        Ok(())
    }

    pub fn has_all(&self) -> bool {
        self.is_ended
    }

    pub fn into_tally(self) -> Tally {
        self.log.tally
    }

    pub fn next_step(&mut self) -> io::Result<Option<Step>> {
        let step = self.ahead.pop_front();
        self.bytes -= step.as_ref().map_or(0, Step::size);
        self.skew = step.as_ref().and_then(skew_at).unwrap_or(self.skew);
        self.fill().map(|()| step)
    }

    pub fn ahead(&self) -> impl Iterator<Item = &Step> {
        self.ahead.iter()
    }

    /// When the log begins. With no time to go by, it is late enough for every date in it to make sense.
    pub fn start(&self) -> Option<Time> {
        let first = self.ahead.front()?;
        let shown = self.ahead().filter(|it| !it.is_message).filter_map(|it| it.not_before);
        let expiries = self
            .ahead()
            .filter_map(|it| time_of(&data_of(&it.answer.as_ref()?.root)?.get("exDate")?.token()));
        let latest = || shown.chain(expiries.map(|it| it.minus_months(9 * 12))).max();
        let guess = self.stamped(first).or(self.next_moment()).or_else(latest).or(first.not_before);
        guess.map(|time| {
            first
                .moment
                .unwrap_or(time)
                .min(self.next_moment().unwrap_or(Time::CLOCK_LIMIT))
                .min(Time::CLOCK_LIMIT)
        })
    }

    fn stamped(&self, step: &Step) -> Option<Time> {
        step.stamp.map(|stamp| Time::from_millis(stamp.millis() + self.skew))
    }

    /// The registry's time when it is next known.
    pub fn next_moment(&self) -> Option<Time> {
        self.ahead().find_map(|step| step.moment)
    }

    /// The earliest that the registry's clock can have read at a step that has just been taken.
    pub fn time_at(&self, step: &Step) -> Option<Time> {
        let guess =
            self.stamped(step).max(step.not_before).map(|it| it.min(self.next_moment().unwrap_or(it)));
        step.moment.or(guess).map(|time| time.min(Time::CLOCK_LIMIT))
    }

    /// Those ahead, up to the next command that changes the object.
    pub fn until_change_of<'a>(&'a self, key: &'a Key) -> impl Iterator<Item = &'a Step> {
        self.ahead().take_while(move |step| !step.changes(key))
    }

    /// The answer to the next info of an object, if nothing changes it before then.
    pub fn next_info<'a>(&'a self, key: &'a Key) -> Option<&'a Element> {
        let steps = self.until_change_of(key).take_while(|step| !step.tells_of(key));
        let mut infos =
            steps.filter(|it| it.key.as_ref() == Some(key) && it.verb() == "info" && it.succeeded());
        infos.find_map(|step| Some(&step.answer.as_ref()?.root))
    }
}

fn skew_at(step: &Step) -> Option<i64> {
    Some(step.moment?.millis() - step.stamp?.millis())
}
