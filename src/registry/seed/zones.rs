//! The zones that a file's domains need.

use std::collections::{BTreeMap, HashSet};

use super::{loadable::Loadable, loaded::Loaded};
use crate::{
    model::{
        file_problem::{FileProblem, SKIP},
        value::{
            name::{DomainName, Zone},
            refusal::Code,
        },
    },
    registry::{
        error::{Error, Result},
        flow::Flow,
    },
};

/// Whether its parent is somebody's domain, and not a zone of a registry, by the Public Suffix List.
fn is_subdomain(name: &DomainName) -> bool {
    let parent = name.parent();
    let Some(suffix) = psl::suffix(name.as_bytes()).filter(|_| parent.trim_matches('.').contains('.')) else {
        return false;
    };
    // The list has no endings for tests, and so no `co.test`.
    let is_usual_second_level = parent.split_once('.').is_some_and(|(label, rest)| {
        matches!(label, "ac" | "co" | "com" | "edu" | "gov" | "net" | "org") && !rest.contains('.')
    });
    suffix.as_bytes().len() < parent.len() && (suffix.is_known() || !is_usual_second_level)
}

fn subdomain_problem(name: &DomainName) -> FileProblem {
    let parent = name.parent();
    let why = format!("{name} is a subdomain of {parent} (if that is a zone, add it with `zone add`)");
    FileProblem {
        epp_code: Some(Code::Policy.number()),
        ..FileProblem::new("subdomain", Some("name"), why, SKIP)
    }
}

impl Flow<'_> {
    /// Adds the zones that the file's domains need, or refuses those domains.
    pub(super) async fn provide_zones(&mut self, loadable: &Loadable, loaded: &mut Loaded) -> Result<()> {
        let fixtures = &loadable.file.fixtures;
        let mut missing = BTreeMap::<Zone, Vec<_>>::new();
        for (place, draft) in (fixtures.contacts.len() + fixtures.hosts.len()..).zip(&fixtures.domains) {
            if !loaded.refused.contains(&place) && self.policy.zone_of_domain(&draft.name).is_none() {
                if is_subdomain(&draft.name) {
                    loaded.flaws.add(subdomain_problem(&draft.name).on(draft.line));
                    loaded.refused.insert(place);
                } else {
                    missing.entry(draft.name.parent()).or_default().push((place, draft));
                }
            }
        }
        let listed: HashSet<&str> =
            fixtures.domains.iter().filter(|_| !missing.is_empty()).map(|draft| &*draft.name).collect();
        // A name with no dot, or one under another of the file's, is a slip and asks for no zone.
        missing.retain(|zone, _| &**zone != "." && !listed.contains(&**zone));
        let names: Vec<&str> = missing.keys().map(|zone| &**zone).collect();
        let names = format!(
            "{}{}",
            names[..names.len().min(300)].join(", "),
            if names.len() > 300 { ", …" } else { "" }
        );
        loaded.zones.clear();
        for (zone, drafts) in missing {
            if loadable.options.add_zones {
                match self.require_free_zone(&zone).await {
                    Ok(()) => loaded.zones.push(zone),
                    // Its domains are then refused one by one.
                    Err(Error::Refused(_)) => {}
                    Err(failure) => return Err(failure),
                }
                continue;
            }
            for (place, draft) in drafts {
                let why = format!(
                    "{} is not directly under a zone served here; the missing zones are {names}",
                    draft.name
                );
                let problem =
                    FileProblem::new("zone", Some("name"), why, "add them with --add-zones").on(draft.line);
                loaded.flaws.add(FileProblem { epp_code: Some(Code::Policy.number()), ..problem });
                loaded.refused.insert(place);
            }
        }
        if !loaded.zones.is_empty() {
            self.add_zones(loaded.zones.iter().map(|zone| (zone.clone(), Default::default())).collect())
                .await?;
        }
        loaded.flaws.0.iter_mut().for_each(|problem| problem.lines.sort_unstable());
        Ok(())
    }
}
