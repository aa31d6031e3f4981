//! Writing a preset that answers as a logged registry does.
//!
//! What the log states outright, such as the greeting, is taken over. Everything else is a proposal, and
//! is kept only if the log compares better with it than without.

mod description;
mod draft;
mod privacy;
mod services;
mod shape;
mod survey;
mod template;

use std::{collections::HashSet, fmt::Write};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use self::{
    description::{Describer, Proposal},
    draft::{Draft, Entry},
    privacy::Private,
    survey::Survey,
};
use super::compare::{
    compare,
    differ::Aspect,
    mend::Mend,
    report::{Difference, Report},
};
use crate::{
    app::{config::Config, presets},
    files::log::{Log, Source},
};

/// A proposal is tried on this many exchanges from the start of the log.
const TRIED_ON: usize = 2000;
const MAX_TRIALS: usize = 400;

pub struct Learned {
    pub toml: String,
    /// Of the whole log, under the learned preset.
    pub report: Report,
}

/// The lower, the better. An answer with another code hides how many of its elements would differ.
fn score(report: &Report) -> (usize, usize) {
    let count = |is_code: bool| {
        report
            .differences
            .iter()
            .filter(|it| (it.aspect == Aspect::Code) == is_code)
            .map(|it| it.count)
            .sum::<usize>()
    };
    (count(true) + report.summary.unjudged, count(false))
}

/// `sources` are read many times, so none may be standard input.
pub async fn learn(sources: &[Source], base: Option<&str>, progress: impl FnMut(usize)) -> Result<Learned> {
    let log = || Log::new(sources.to_vec());
    let (base_config, (survey, private)) = (Config::of_preset(base)?, Survey::of(log())?);
    ensure!(survey.exchanges > 0, "the log has no EPP frame that could be read");
    let mut draft = Draft::default();
    base.iter()
        .for_each(|base| draft.set(Entry::new(&["preset"], *base, "what was learned is laid over this")));
    let prefixes = services::learn(&survey, &private, &base_config, &mut draft);
    let config = draft.config().context("the log's greeting and zones make no valid preset")?;

    let (mut proposals, mut left_out) = (Vec::new(), Vec::new());
    for proposal in
        (Describer { survey: &survey, private: &private, prefixes: &prefixes, config: &config }).proposals()
    {
        let with_it = with(&draft, &proposal.entries);
        match proposal.mends {
            Some(_) => proposals.push(proposal),
            None if with_it.config().is_ok() => draft = with_it,
            None => {
                left_out.extend(proposal.entries.last().map(|it| it.key[..it.key.len().min(3)].join(".")))
            }
        }
    }
    let under: toml::Table = base
        .map(|it| presets::read(it, Some("".as_ref())))
        .transpose()?
        .and_then(|it| it.text.parse().ok())
        .unwrap_or_default();
    let (mut report, mut tried) = (compare(log(), &draft.config()?, TRIED_ON, drop).await?, HashSet::new());
    for _ in 0..MAX_TRIALS {
        let mended = report.differences.iter().flat_map(|it| it.mends.iter().map(move |mend| (it, mend)));
        let mended = mended
            .filter_map(|(it, (mend, count))| entry(mend, *count, it, &report, &draft, &under, &private))
            .map(|it| vec![it]);
        let is_wanted = |it: &&Proposal| {
            report
                .differences
                .iter()
                .any(|found| it.mends.as_ref().is_some_and(|part| found.id.contains(part)))
        };
        let mut all = proposals.iter().filter(is_wanted).map(|it| it.entries.clone()).chain(mended);
        // What did not help may do so once more commands get their right code.
        let stage = score(&report).0;
        let Some(entries) =
            all.find(|it| tried.insert((stage, it.len(), it[0].key.clone(), it[0].value.to_string())))
        else {
            break;
        };
        let trial = with(&draft, &entries);
        let Some(config) = trial.config().ok().filter(|_| trial.toml() != draft.toml()) else { continue };
        let outcome = compare(log(), &config, TRIED_ON, drop).await?;
        if score(&outcome) < score(&report) {
            (draft, report) = (trial, outcome);
        }
    }
    if survey.exchanges > TRIED_ON {
        report = compare(log(), &draft.config()?, usize::MAX, progress).await?;
    }
    let heading = format!("# Learned from a log of {} exchanges.\n", survey.exchanges);
    Ok(Learned { toml: heading + &draft.toml() + &unexplained(&report, &left_out), report })
}

fn with(draft: &Draft, entries: &[Entry]) -> Draft {
    let mut draft = draft.clone();
    entries.iter().cloned().for_each(|entry| draft.set(entry));
    draft
}

/// `under` is the preset that the draft is laid over.
fn entry(
    Mend { key, value }: &Mend,
    count: usize,
    difference: &Difference,
    report: &Report,
    draft: &Draft,
    under: &toml::Table,
    private: &Private,
) -> Option<Entry> {
    let is_logged_text =
        matches!(&*key[0], "dialect" | "registry") && !["time_zone", "contact_id"].contains(&&**key.last()?);
    let value = match value.clone()? {
        Value::String(text) if is_logged_text && !private.permits(&text) => return None,
        // A name's parent is a zone only where the survey has seen the registry take such a name.
        _ if key[0] == "zones" => return None,
        Value::Array(added) => {
            let below = key[1..].iter().fold(under.get(&key[0]), |value, key| value?.get(key));
            let held = draft.get(key).cloned().or_else(|| serde_json::to_value(below?).ok());
            let mut items = held.and_then(|it| it.as_array().cloned()).unwrap_or_default();
            items.retain(|it| !added.contains(it));
            [items, added].concat().into()
        }
        value => value,
    };
    let all: usize = difference.commands.iter().filter_map(|it| report.commands.get(it)).sum();
    let commands =
        if let [only] = &difference.commands[..] { format!("answers to {only}") } else { "answers".into() };
    Some(Entry { key: key.clone(), value, evidence: format!("seen in {count} of {all} {commands}") })
}

/// Only the names of elements, since their values may be private.
fn unexplained(report: &Report, left_out: &[String]) -> String {
    let mut text = format!("\n# Against that log: {}\n", report.summary);
    if !report.differences.is_empty() || !left_out.is_empty() {
        text += "# Not explained:\n";
    }
    // Writing to a `String` cannot fail.
    for Difference { id, count, .. } in &report.differences {
        let _ = writeln!(text, "#   {count} × {}", id.replace(char::is_control, " "));
    }
    let _ = left_out.iter().try_for_each(|key| writeln!(text, "#   {key} could not be described"));
    text
}
