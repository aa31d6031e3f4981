//! Verisign's ConsoliDate extension, which moves an expiry to a chosen day.

use crate::{
    epp::{
        locate::Fields,
        schema::{Simple, Type, one, split_zone},
        value::Result,
        xml::Element,
    },
    model::value::{refusal::Code, time::MonthDay},
};

pub const COMMANDS: &[(&str, Type)] =
    &[("update", Type::sequence(&[one("expMonthDay", &Type::text(Simple::MONTH_DAY))]))];

pub const FIELDS: Fields = &[("month_day", "expMonthDay")];

pub fn month_day(element: &Element) -> Result<MonthDay> {
    let day = element.need("expMonthDay")?;
    split_zone(&day.token()).0.parse().map_err(|why| day.reject(Code::ValueSyntax, why))
}
