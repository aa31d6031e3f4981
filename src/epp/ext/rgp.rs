//! The grace period extension (RFC 3915).

use crate::{
    epp::{
        mapping::common::LANG,
        schema::{Attribute, MIXED, Simple, Type, Use, one, optional, repeated},
        value::Result,
        xml::{Element, Ns},
    },
    model::{
        service::Service,
        value::{
            grace::{RestoreOp, RgpStatus},
            refusal::Code,
        },
    },
};

const NS: Ns = Ns::Known(Service::Rgp);

const TIME: Type = Type::text(Simple::DATE_TIME);
const STATEMENT: Type = MIXED.with(&[LANG]);
const REPORT: Type = Type::sequence(&[
    one("preData", &MIXED),
    one("postData", &MIXED),
    one("delTime", &TIME),
    one("resTime", &TIME),
    one("resReason", &STATEMENT),
    repeated("statement", &STATEMENT, 1, 2),
    optional("other", &MIXED),
]);
const RESTORE: Type = Type::sequence(&[optional("report", &REPORT)]).with(&[Attribute(
    "op",
    Simple::OneOf(&["request", "report"]),
    Use::Required,
)]);

pub const COMMANDS: &[(&str, Type)] = &[("update", Type::sequence(&[one("restore", &RESTORE)]))];

/// The rules of §4.2.5 that the schema leaves out are checked here.
pub fn restore(element: &Element) -> Result<Option<RestoreOp>> {
    let restore = element.need("restore")?;
    let op = restore.attribute_value("op")?;
    match (op, restore.get("report")) {
        (Some(RestoreOp::Request), Some(report)) => {
            Err(report.reject(Code::Use, "must not come with op=\"request\""))
        }
        (Some(RestoreOp::Report), None) => {
            Err(restore.reject(Code::Missing, "needs <rgp:report> with op=\"report\""))
        }
        (_, Some(report)) if report.all("statement").count() < 2 => {
            Err(report.reject(Code::Missing, "needs two <rgp:statement>"))
        }
        _ => Ok(op),
    }
}

fn statuses(name: &'static str, statuses: &[RgpStatus]) -> Option<Element> {
    NS.element(name)
        .children(statuses.iter().map(|status| NS.element("rgpStatus").attr("s", status)))
        .unless_empty()
}

pub fn info_data(shown: &[RgpStatus]) -> Option<Element> {
    statuses("infData", shown)
}

pub fn restore_requested() -> Option<Element> {
    statuses("upData", &[RgpStatus::PendingRestore])
}
