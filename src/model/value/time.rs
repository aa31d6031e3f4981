//! Instants, lengths of time, registration periods and the sandbox clock's arithmetic.

use std::{fmt, str::FromStr};

use chrono::{DateTime, Datelike, Months, NaiveDate, SecondsFormat, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{shape::serde_as_text, text::Invalid};

/// An instant in UTC, to the millisecond, in a year of four digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, JsonSchema)]
#[schemars(inline, with = "String")]
pub struct Time(i64);

impl Time {
    const LAST: i64 = 253_402_300_799_999;
    /// 9000-01-01. Stopping the clock here leaves room for every period that starts before it.
    pub const CLOCK_LIMIT: Self = Self(221_845_392_000_000);

    pub fn from_millis(millis: i64) -> Self {
        Self(millis.clamp(0, Self::LAST))
    }

    pub fn real() -> Self {
        Self::from_millis(Utc::now().timestamp_millis())
    }

    pub fn millis(self) -> i64 {
        self.0
    }

    fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp_millis(self.0).unwrap_or_default()
    }

    pub fn date(self) -> NaiveDate {
        self.utc().date_naive()
    }

    /// In RFC 3339, at this many seconds east of UTC. An offset that XML Schema cannot write gives UTC.
    pub fn written(self, offset: i32, whole_seconds: bool) -> String {
        let fits = offset % 60 == 0 && self <= Self::from_millis(Self::LAST - DAY);
        let zone =
            chrono::FixedOffset::east_opt(offset).filter(|_| fits).unwrap_or(chrono::Offset::fix(&Utc));
        let seconds = if whole_seconds { SecondsFormat::Secs } else { SecondsFormat::Millis };
        self.utc().with_timezone(&zone).to_rfc3339_opts(seconds, true)
    }

    pub fn plus_months(self, months: u32) -> Self {
        let later = self.utc().checked_add_months(Months::new(months));
        Self::from_millis(later.map_or(Self::LAST, |time| time.timestamp_millis()))
    }

    pub fn minus_months(self, months: u32) -> Self {
        let earlier = self.utc().checked_sub_months(Months::new(months));
        Self::from_millis(earlier.map_or(0, |time| time.timestamp_millis()))
    }

    pub fn plus(self, span: Span) -> Self {
        Self::from_millis(self.plus_months(span.months).0 + span.millis)
    }

    pub fn minus(self, span: Span) -> Self {
        Self::from_millis(self.minus_months(span.months).0 - span.millis)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A change stores dozens of times, and chrono takes several times as long to write one.
        let (date, millis) = (self.date(), (self.0 % DAY) as u32);
        let mut text = *b"0000-00-00T00:00:00.000Z";
        for (end, mut number) in [
            (4, date.year_ce().1),
            (7, date.month()),
            (10, date.day()),
            (13, millis / 3_600_000),
            (16, millis / 60_000 % 60),
            (19, millis / 1000 % 60),
            (23, millis % 1000),
        ] {
            for digit in text[..end].iter_mut().rev() {
                if number == 0 {
                    break;
                }
                (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
            }
        }
        f.write_str(str::from_utf8(&text).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Time {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        DateTime::parse_from_rfc3339(text)
            .ok()
            .map(|time| time.timestamp_millis())
            .filter(|millis| (0..=Self::LAST).contains(millis))
            .map(Self)
            .ok_or_else(|| {
                Invalid::new("must be an RFC 3339 time from 1970 on, such as 2030-01-31T12:00:00Z")
            })
    }
}

serde_as_text!(Time);

const DAY: i64 = 86_400_000;

/// A length of time such as `45d` or `1y6mo`, of at most 100 years. Months follow the calendar.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, JsonSchema)]
#[schemars(inline, with = "String")]
pub struct Span {
    months: u32,
    millis: i64,
}

impl Span {
    pub const fn days(days: i64) -> Self {
        Self::seconds(days * 86_400)
    }

    pub const fn seconds(seconds: i64) -> Self {
        Self { months: 0, millis: seconds * 1000 }
    }

    pub fn is_zero(self) -> bool {
        self == Self::default()
    }

    /// `None` unless it is one or more months, and nothing else.
    pub fn whole_months(self) -> Option<u32> {
        Some(self.months).filter(|months| *months > 0 && self.millis == 0)
    }

    /// As a `duration` of XML Schema, to the second.
    pub fn xml_duration(self) -> String {
        let (days, seconds) = (self.millis / DAY, self.millis % DAY / 1000);
        let months = if self.months > 0 { format!("{}M", self.months) } else { String::new() };
        format!("P{months}{days}D{}", if seconds > 0 { format!("T{seconds}S") } else { String::new() })
    }

    /// The length with a month taken as 30 days, for time-outs and comparisons.
    pub fn duration(self) -> std::time::Duration {
        let millis = i64::from(self.months) * 30 * DAY + self.millis;
        std::time::Duration::from_millis(millis.unsigned_abs())
    }
}

impl FromStr for Span {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let malformed = || {
            Invalid::new(
                "must be a length of time such as 45d or 1y6mo, in units of y, mo, w, d, h, m, s or ms",
            )
        };
        let too_long = || Invalid::new("must be at most 100 years");
        let (mut months, mut millis) = (0_i64, 0_i64);
        let mut rest = text.trim();
        loop {
            let digits = rest.find(|c: char| !c.is_ascii_digit()).ok_or_else(malformed)?;
            let (count, tail) = rest.split_at(digits);
            if count.is_empty() {
                return Err(malformed());
            }
            let count: i64 = count.parse().map_err(|_| too_long())?;
            let tail = tail.trim_start();
            let (unit, tail) =
                tail.split_at(tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len()));
            let (total, size) = match unit {
                "y" | "year" | "years" => (&mut months, 12),
                "mo" | "month" | "months" => (&mut months, 1),
                "w" | "week" | "weeks" => (&mut millis, 7 * DAY),
                "d" | "day" | "days" => (&mut millis, DAY),
                "h" | "hour" | "hours" => (&mut millis, 3_600_000),
                "m" | "min" | "minute" | "minutes" => (&mut millis, 60_000),
                "s" | "second" | "seconds" => (&mut millis, 1000),
                "ms" => (&mut millis, 1),
                _ => return Err(malformed()),
            };
            *total = total.saturating_add(count.saturating_mul(size));
            rest = tail.trim_start();
            if rest.is_empty() {
                break;
            }
        }
        const AVERAGE_MONTH: i64 = 36_525 * DAY / 1200;
        if months.saturating_mul(AVERAGE_MONTH).saturating_add(millis) > 1200 * AVERAGE_MONTH {
            return Err(too_long());
        }
        Ok(Self { months: months.try_into().map_err(|_| too_long())?, millis })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months > 0 {
            write!(f, "{}mo", self.months)?;
        }
        let units = [(DAY, "d"), (3_600_000, "h"), (60_000, "m"), (1000, "s")];
        let whole = units.into_iter().find(|(size, _)| self.millis % size == 0);
        let (size, unit) = whole.unwrap_or((1, "ms"));
        if self.millis > 0 || self.months == 0 {
            write!(f, "{}{unit}", self.millis / size)?;
        }
        Ok(())
    }
}

serde_as_text!(Span);

/// A registration period (RFC 5731 §2.5), in months.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub struct Period(u32);

/// A period as the admin API gives it.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "u32")]
#[schemars(inline, !try_from)]
pub struct Years(#[schemars(with = "u32", range(min = 1, max = 99))] pub Period);

impl Default for Years {
    fn default() -> Self {
        Self(Period::YEAR)
    }
}

impl TryFrom<u32> for Years {
    type Error = Invalid;

    fn try_from(years: u32) -> Result<Self, Invalid> {
        Period::of_years(years).map(Self)
    }
}

impl Period {
    pub const YEAR: Self = Self(12);

    pub fn of_years(years: u32) -> Result<Self, Invalid> {
        Self::of_months(years).map(|_| Self(years * 12))
    }

    pub fn of_months(months: u32) -> Result<Self, Invalid> {
        match months {
            1..=99 => Ok(Self(months)),
            _ => Err(Invalid::new("must be from 1 to 99")),
        }
    }

    pub fn months(self) -> u32 {
        self.0
    }
}

/// The day of the year that ConsoliDate moves an expiry to, written `05-31`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, JsonSchema)]
#[schemars(inline, with = "String")]
pub struct MonthDay {
    month: u32,
    day: u32,
}

impl MonthDay {
    /// The last second of this day, the first time that it follows `time` within a year.
    pub fn next_after(self, time: Time) -> Option<Time> {
        let year = time.date().year();
        let last_day = time.plus_months(12).date();
        (year..=year + 1)
            .filter_map(|year| NaiveDate::from_ymd_opt(year, self.month, self.day))
            .filter(|date| *date <= last_day)
            .filter_map(|date| date.and_hms_opt(23, 59, 59))
            .map(|end| Time::from_millis(end.and_utc().timestamp_millis()))
            .find(|end| *end > time)
    }
}

impl FromStr for MonthDay {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let two_digits = |part: &str| {
            (part.len() == 2 && part.bytes().all(|b| b.is_ascii_digit())).then(|| part.parse().ok())?
        };
        const LEAP_YEAR: i32 = 2000;
        text.strip_prefix("--")
            .unwrap_or(text)
            .split_once('-')
            .and_then(|(month, day)| Some(Self { month: two_digits(month)?, day: two_digits(day)? }))
            .filter(|it| NaiveDate::from_ymd_opt(LEAP_YEAR, it.month, it.day).is_some())
            .ok_or_else(|| Invalid::new("must be a month and day as MM-DD, such as 05-31"))
    }
}

impl fmt::Display for MonthDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}-{:02}", self.month, self.day)
    }
}

serde_as_text!(MonthDay);

/// The stored part of the sandbox clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    /// Milliseconds to add to real time.
    pub offset: i64,
    /// The latest time reached, which holds the clock up if real time steps back.
    pub reached: Time,
    /// No event that has yet to run is due before this.
    pub next_due: Option<Time>,
}

impl Clock {
    /// Where the clock stands once everything due has run. `real` is `None` for a frozen clock.
    pub fn target(&self, real: Option<Time>) -> Time {
        real.map_or(self.reached, |real| Time::from_millis(real.0 + self.offset).max(self.reached))
    }

    /// What orders clocks by their time. Two that run keep step if their offsets are equal.
    pub fn lead(&self, frozen: bool) -> i64 {
        if frozen { self.reached.0 } else { self.offset }
    }

    /// The clock waits at an event that has yet to run, so no command is dated after it.
    pub fn now(&self, real: Option<Time>) -> Time {
        let target = self.target(real);
        self.next_due.map_or(target, |due| due.min(target))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(text: &str) -> Time {
        text.parse().unwrap()
    }

    #[test]
    fn a_time_is_written_as_chrono_writes_it() {
        for millis in (0..Time::LAST).step_by(98_765_432_101).chain([1, DAY - 1, DAY, Time::LAST]) {
            assert_eq!(Time(millis).to_string(), Time(millis).written(0, false));
        }
    }

    #[test]
    fn spans_follow_the_calendar_and_print_as_they_parse() {
        let start = at("2031-03-01T00:00:00Z");
        for (text, end) in [
            ("1y", "2032-03-01T00:00:00Z"),
            ("1y6mo", "2032-09-01T00:00:00Z"),
            ("2 weeks 90m", "2031-03-15T01:30:00Z"),
            ("0s", "2031-03-01T00:00:00Z"),
        ] {
            let span: Span = text.parse().unwrap();
            assert_eq!(start.plus(span), at(end));
            assert_eq!(span.to_string().parse(), Ok(span));
        }
        for bad in ["", "5", "d", "-1d", "1.5d", "1M", "101y", "99999999999999999999d", "1é"] {
            assert!(bad.parse::<Span>().is_err(), "{bad}");
        }
    }

    #[test]
    fn sync_takes_the_first_such_day_within_a_year() {
        let sync = |day: &str, expiry: &str| day.parse::<MonthDay>().unwrap().next_after(at(expiry));
        assert_eq!(sync("05-31", "2005-04-03T22:00:00Z"), Some(at("2005-05-31T23:59:59Z")));
        assert_eq!(sync("01-15", "2005-04-03T22:00:00Z"), Some(at("2006-01-15T23:59:59Z")));
        assert_eq!(sync("05-31", "2005-05-31T23:59:59Z"), Some(at("2006-05-31T23:59:59Z")));
        assert_eq!(sync("02-29", "2007-04-03T22:00:00Z"), Some(at("2008-02-29T23:59:59Z")));
        assert_eq!(sync("02-29", "2007-01-03T22:00:00Z"), None);
    }

    #[test]
    fn the_clock_holds_when_real_time_steps_back_and_waits_for_due_events() {
        let mut clock = Clock { offset: 0, reached: Time(5000), next_due: None };
        assert_eq!(clock.now(Some(Time(1000))), Time(5000));
        clock.next_due = Some(Time(6000));
        assert_eq!(clock.now(Some(Time(9000))), Time(6000));
        assert_eq!(clock.target(Some(Time(9000))), Time(9000));
    }
}
