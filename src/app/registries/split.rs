//! Sending each object of a mixed file to the registries that it belongs in.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use crate::model::{
    draft::{DomainDraft, FixtureFile, Fixtures, HostDraft},
    file_problem::{FileProblem, FileProblems},
    policy::Policy,
    value::{name::DomainName, refusal::Code},
};

/// The name and the rules of each registry, in order.
pub struct Zones<'a>(pub Vec<(&'a str, Arc<Policy>)>);

/// Why a domain has no one registry.
pub enum Unplaced {
    Unserved(String),
    Ambiguous(String),
}

pub const CHOOSE: &str = "choose one with --registry, or put /registries/NAME before /api/v1";

impl Zones<'_> {
    /// The place of the registry that serves a domain's zone.
    pub fn place(&self, name: &DomainName) -> Result<usize, Unplaced> {
        let serving = || (0..self.0.len()).filter(|place| self.0[*place].1.zone_of_domain(name).is_some());
        match serving().collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            [] => {
                let told = |(registry, policy): &(&str, Arc<Policy>)| {
                    let zones: Vec<&str> = policy.zones.keys().map(|zone| &**zone).collect();
                    format!("{registry} serves {}", zones.join(", "))
                };
                let all: Vec<String> = self.0.iter().map(told).collect();
                Err(Unplaced::Unserved(format!("no registry serves the zone of {name} ({})", all.join("; "))))
            }
            _ => Err(Unplaced::Ambiguous(format!("{name} could be in {}", self.names(serving())))),
        }
    }

    pub fn names(&self, places: impl IntoIterator<Item = usize>) -> String {
        places.into_iter().map(|place| self.0[place].0).collect::<Vec<_>>().join(", ")
    }

    /// Gives a part for each registry, and the problems of the file and of what is in no part.
    ///
    /// A contact or a host goes wherever a domain uses it, and a host also to the registry of its own zone.
    pub fn split(&self, file: FixtureFile) -> (Vec<FixtureFile>, FileProblems) {
        let FixtureFile { name, fixtures, sponsor, mut flaws } = file;
        let Fixtures { registrars, contacts, hosts, domains, create_missing } = fixtures;
        let mut parts = vec![Fixtures { registrars, create_missing, ..Fixtures::default() }; self.0.len()];
        let mut unserved = BTreeSet::new();
        for domain in domains {
            match self.place(&domain.name) {
                Ok(place) => parts[place].domains.push(domain),
                Err(Unplaced::Unserved(why)) => {
                    unserved.insert(domain.name.parent().to_string());
                    flaws.add(problem("zone", "name", why, String::new()).on(domain.line));
                }
                Err(Unplaced::Ambiguous(why)) => {
                    flaws.add(problem("registry", "name", why, CHOOSE.into()).on(domain.line))
                }
            }
        }
        if let Some(zone) = flaws.0.iter_mut().find(|problem| problem.kind == "zone") {
            let missing: Vec<String> = unserved.into_iter().take(300).collect();
            zone.remedy = Some(format!(
                "add {} with `zone add ZONE --registry NAME`, or leave such rows out with --skip-bad-rows",
                missing.join(", ")
            ));
        }
        let uses: Vec<Uses> = parts.iter().map(|part| Uses::of(&part.domains)).collect();
        let unused = |kind: &str, name: &str| {
            let why = format!(
                "no domain uses the {kind} {name}, so it could be for {}",
                self.names(0..self.0.len())
            );
            problem("registry", kind, why, CHOOSE.into())
        };
        for contact in contacts {
            let users = parts.iter_mut().zip(&uses).filter(|(_, uses)| uses.contacts.contains(&*contact.id));
            if users.map(|(part, _)| part.contacts.push(contact.clone())).count() == 0 {
                flaws.add(unused("contact", &contact.id).on(contact.line));
            }
        }
        for host in hosts {
            let mut is_placed = false;
            for ((part, uses), (_, policy)) in parts.iter_mut().zip(&uses).zip(&self.0) {
                let (is_within, is_used) =
                    (policy.zone_of(&host.name).is_some(), uses.hosts.contains(&*host.name));
                is_placed |= is_within || is_used;
                if is_within && (policy.has_host_objects() || !is_used) {
                    part.hosts.push(host.clone());
                } else if is_used && policy.has_host_objects() {
                    part.hosts.push(external(&host));
                }
            }
            if !is_placed {
                flaws.add(unused("host", &host.name).on(host.line));
            }
        }
        let part = |fixtures| FixtureFile {
            name: name.clone(),
            fixtures,
            sponsor: sponsor.clone(),
            flaws: FileProblems::default(),
        };
        (parts.into_iter().map(part).collect(), flaws)
    }
}

fn problem(kind: &str, field: &str, why: String, remedy: String) -> FileProblem {
    FileProblem { epp_code: Some(Code::Policy.number()), ..FileProblem::new(kind, Some(field), why, remedy) }
}

/// Only the registry of a host's own zone takes glue for it.
fn external(host: &HostDraft) -> HostDraft {
    let mut host = host.clone();
    host.addresses.clear();
    host
}

struct Uses {
    contacts: HashSet<String>,
    hosts: HashSet<String>,
}

impl Uses {
    fn of(domains: &[DomainDraft]) -> Self {
        let contacts =
            domains.iter().flat_map(|it| it.registrant.iter().chain(it.contacts.iter().map(|it| &it.id)));
        Self {
            contacts: contacts.map(ToString::to_string).collect(),
            hosts: domains.iter().flat_map(|it| &it.ns).map(|server| server.name.to_string()).collect(),
        }
    }
}
