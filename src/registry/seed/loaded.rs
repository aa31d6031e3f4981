//! What a load did, for its summary.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::model::{
    file_problem::{FileProblem, FileProblems},
    value::{
        name::{DomainName, Zone},
        text::ClientId,
    },
    zone_policy::{Expiry, ZonePolicy},
};

const EXAMPLES: usize = 5;

/// What a load did, or would have done.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Loaded {
    /// The hosts that were made up.
    pub hosts: usize,
    /// The contacts that were made up.
    pub contacts: usize,
    pub zones: Vec<Zone>,
    /// The domains that were renewed, since their expiry had passed.
    pub renewed: Tally,
    /// The domains that were deleted for the same reason.
    pub deleted: Tally,
    /// The objects that were refused, by their place among the contacts, hosts and domains.
    pub refused: BTreeSet<usize>,
    pub flaws: FileProblems,
    /// The problems have kept everything out.
    pub has_failed: bool,
    /// The registrars that the file names and the sandbox lacks, and how many domains name each.
    pub strangers: BTreeMap<ClientId, usize>,
}

/// A number of domains, and the first few of them.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    pub count: usize,
    examples: Vec<String>,
}

impl Tally {
    pub fn add(&mut self, name: &DomainName) {
        self.count += 1;
        self.examples.extend((self.examples.len() < EXAMPLES).then(|| name.to_string()));
    }

    fn join(&mut self, other: Self) {
        self.count += other.count;
        self.examples.extend(other.examples);
        self.examples.truncate(EXAMPLES);
    }
}

impl Loaded {
    /// Adds the load of another part of the same file. The places in `refused` are not comparable.
    pub fn add(&mut self, other: Self) {
        self.hosts += other.hosts;
        self.contacts += other.contacts;
        self.zones.extend(other.zones);
        self.renewed.join(other.renewed);
        self.deleted.join(other.deleted);
        self.flaws.0.extend(other.flaws.0);
        self.has_failed |= other.has_failed;
        for (id, count) in other.strangers {
            *self.strangers.entry(id).or_default() += count;
        }
    }

    /// What the load did besides loading, in sentences. `defaults` are the rules that a new zone gets.
    pub fn notes(&self, defaults: &ZonePolicy) -> Vec<String> {
        let mut notes = Vec::new();
        for (what, Tally { count, examples }) in [("Renewed", &self.renewed), ("Deleted", &self.deleted)] {
            let note = || format!("{what} because the expiry had passed: {count} ({}).", examples.join(", "));
            notes.extend((*count > 0).then(note));
        }
        if !self.zones.is_empty() {
            let zones: Vec<&str> = self.zones.iter().map(|zone| &**zone).collect();
            notes.extend([format!("Added zones: {}.", zones.join(", ")), rules_note(defaults)]);
        }
        for problem in &self.flaws.0 {
            let remedy = problem.remedy.clone().filter(|remedy| !remedy.starts_with("--skip"));
            notes.push(format!("Skipped {}.", FileProblem { remedy, ..problem.clone() }));
        }
        notes
    }
}

fn rules_note(rules: &ZonePolicy) -> String {
    let ZonePolicy { max_years, add_grace, auto_renew_grace, redemption, pending_transfer, .. } = rules;
    let fate = if rules.on_expiry == Expiry::Renew { "renewed" } else { "deleted" };
    format!(
        "They got this server's default rules ([policy] in its configuration), not their real registries': \
        {fate} at expiry, at most {max_years} years, add grace {add_grace}, \
        auto-renew grace {auto_renew_grace}, redemption {redemption}, pending transfer {pending_transfer}."
    )
}
