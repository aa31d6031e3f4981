//! A time as a person gives it, in a fixture, the configuration or an admin request.

use std::str::FromStr;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::{
    shape::ShortOrFull,
    text::{Excerpt, Invalid},
    time::{Span, Time},
};

/// An RFC 3339 time, a date, `in 3 days` or `1y ago`. A time with no zone is in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "ShortOrFull<Moment, toml::value::Datetime>")]
#[schemars(inline, !try_from, with = "String")]
pub enum Moment {
    At(Time),
    In(Span),
    Ago(Span),
}

impl Moment {
    pub fn resolve(self, now: Time) -> Time {
        match self {
            Self::At(time) => time,
            Self::In(span) => now.plus(span),
            Self::Ago(span) => now.minus(span),
        }
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::At(time) => time.serialize(serializer),
            Self::In(span) => serializer.collect_str(&format_args!("in {span}")),
            Self::Ago(span) => serializer.collect_str(&format_args!("{span} ago")),
        }
    }
}

impl FromStr for Moment {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let text = &text.split_whitespace().collect::<Vec<_>>().join(" ");
        let lower = text.to_lowercase();
        if let Some(span) = lower.strip_prefix("in ") {
            return span.parse().map(Self::In);
        } else if let Some(span) = lower.strip_suffix(" ago") {
            return span.parse().map(Self::Ago);
        }
        let known =
            text.parse().ok().or_else(|| in_digits(text, "%Y-%m-%d")).or_else(|| with_month_name(text));
        match (known.or_else(|| in_digits(text, "%d-%m-%Y")), in_digits(text, "%m-%d-%Y")) {
            (Some(one), Some(other)) if one != other => Err(Invalid(format!(
                "is {}, where day and month could be either way round; write it as YYYY-MM-DD",
                Excerpt(text)
            ))),
            (Some(time), _) | (_, Some(time)) => Ok(Self::At(time)),
            (None, None) => Err(Invalid::new(
                "must be a date with all four digits of its year, such as 2030-01-31 or 2030-01-31T12:00:00Z, or `in 3 days` or `1y ago`",
            )),
        }
    }
}

/// A date in this order, with any of `-`, `/` and `.`, and perhaps a time and an offset.
fn in_digits(text: &str, order: &str) -> Option<Time> {
    let text = text.trim_end_matches(" UTC");
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, "00:00"));
    let text = format!("{} {time}", date.replace(['/', '.'], "-"));
    ["%H:%M:%S%.f", "%H:%M"].iter().find_map(|clock| {
        let zoned =
            DateTime::parse_from_str(&text, &format!("{order} {clock}%#z")).map(|time| time.naive_utc());
        in_range(zoned.or_else(|_| NaiveDateTime::parse_from_str(&text, &format!("{order} {clock}"))).ok()?)
    })
}

/// `4 March 2031`, `04-Mar-2031` or `Mar 4, 2031`. A year of two digits is out of range.
fn with_month_name(text: &str) -> Option<Time> {
    let text = text.replace(['-', ','], " ");
    let date =
        ["%d %B %Y", "%B %d %Y"].iter().find_map(|format| NaiveDate::parse_from_str(&text, format).ok())?;
    in_range(date.and_time(NaiveTime::MIN))
}

fn in_range(time: NaiveDateTime) -> Option<Time> {
    let millis = time.and_utc().timestamp_millis();
    Some(Time::from_millis(millis)).filter(|time| time.millis() == millis)
}

impl TryFrom<ShortOrFull<Self, toml::value::Datetime>> for Moment {
    type Error = Invalid;

    /// TOML has dates of its own, which are written without quotes.
    fn try_from(shape: ShortOrFull<Self, toml::value::Datetime>) -> Result<Self, Invalid> {
        match shape {
            ShortOrFull::Short(moment) => Ok(moment),
            ShortOrFull::Full(native) => native.to_string().parse(),
        }
    }
}
