//! The wire styles that change a response's tree or its division into writes. Those that only
//! change its spelling are the XML writer's.

use super::{ext::change_poll, frame::HEADER, mapping::common::DOMAIN, xml::Element};
use crate::model::wire::{Style, Styles};

pub fn apply(root: &mut Element, styles: &Styles) {
    if !styles.0.is_empty() {
        let is_purge = |it: &Element| {
            it.name == "operation"
                && (it.text == "autoPurge"
                    || it.attribute("op").as_deref() == Some("purge") && it.text != "custom")
        };
        let minimal = styles.has(Style::MinimalPurge) && root.find(&is_purge).is_some();
        restyle(root, styles, minimal);
    }
}

fn restyle(element: &mut Element, styles: &Styles, minimal: bool) {
    if minimal && element.is(&DOMAIN, "infData") {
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
            *value = (value == "1").to_string().into();
        }
    }
    if (element.name.ends_with("Date") || element.name == "date")
        && let Some((whole, fraction)) = element.text.split_once('.')
    {
        if styles.has(Style::NoFractions) {
            element.text = format!("{whole}Z").into();
        } else if styles.has(Style::LongFractions) {
            element.text = format!("{whole}.{}000Z", fraction.trim_end_matches('Z')).into();
        }
    }
    // `who` keeps its white space, so padding counts towards its limit of 255.
    if styles.has(Style::PaddedText)
        && element.ns == change_poll::NS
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
