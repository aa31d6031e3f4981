//! The wire styles that change a response's tree or its division into writes. Those that only
//! change its spelling are the XML writer's.

use super::{
    frame::HEADER,
    response::Response,
    xml::{Element, Ns},
};
use crate::model::{
    service::{Service, Services},
    value::{refusal::Code, text::TrId},
    wire::{Style, Styles},
};

pub fn render(response: Response, trid: &TrId, mut chosen: Services, styles: &Styles) -> Element {
    if response.code == Code::AckToDequeue {
        let sets_aside = |service: &Service| {
            styles.has(if service.is_object() { Style::UnhandledObjects } else { Style::UnhandledExtensions })
        };
        chosen = chosen.iter().filter(|service| !sets_aside(service)).collect();
    }
    // A refusal quotes the client's own element, which must stay as it was sent.
    let is_success = response.code.number() < 2000;
    let mut root = response.render(trid, chosen);
    if is_success && !styles.0.is_empty() {
        let is_purge = |it: &Element| {
            it.name == "operation"
                && (it.text == "autoPurge"
                    || it.attribute("op").as_deref() == Some("purge") && it.text != "custom")
        };
        let minimal = styles.has(Style::MinimalPurge) && root.find(&is_purge).is_some();
        restyle(&mut root, styles, minimal);
    }
    root
}

fn restyle(element: &mut Element, styles: &Styles, minimal: bool) {
    if minimal && element.is(&Ns::Known(Service::Domain), "infData") {
        element.children.retain(|child| {
            matches!(&*child.name, "name" | "roid" | "clID")
                || child.attribute("s").as_deref() == Some("pendingDelete")
        });
    }
    if styles.has(Style::ImpliedState) {
        element.attrs.retain(|(name, value)| name != "state" || value != "after");
    }
    for (name, value) in &mut element.attrs {
        if styles.has(Style::WordBooleans) && matches!(&**name, "avail" | "paResult" | "exists" | "flag") {
            *value = (value == "1").to_string();
        }
    }
    if (element.name.ends_with("Date") || element.name == "date")
        && let Some((whole, fraction)) = element.text.split_once('.')
    {
        if styles.has(Style::NoFractions) {
            element.text = format!("{whole}Z");
        } else if styles.has(Style::LongFractions) {
            element.text = format!("{whole}.{}000Z", fraction.trim_end_matches('Z'));
        }
    }
    // `who` keeps its white space, so padding counts towards its limit of 255.
    if styles.has(Style::PaddedText)
        && element.ns == Ns::Known(Service::ChangePoll)
        && (1..240).contains(&element.text.len())
    {
        element.text.push_str("\n        ");
    }
    element.children.iter_mut().for_each(|child| restyle(child, styles, minimal));
}

/// The parts of a frame to send in TLS records of their own.
pub fn records<'a>(frame: &'a [u8], styles: &Styles) -> Vec<&'a [u8]> {
    let (tiny, split) = (styles.has(Style::TinyRecords), styles.has(Style::SplitHeader));
    let (header, xml) = frame.split_at(if tiny || split { HEADER.min(frame.len()) } else { 0 });
    header
        .chunks(if split { 2 } else { HEADER })
        .chain(xml.chunks(if tiny { 16 } else { usize::MAX }))
        .collect()
}
