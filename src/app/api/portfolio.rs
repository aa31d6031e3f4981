//! Loading and comparing a file whose domains are in several registries.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use tracing::Instrument;

use super::{by_zone::ambiguous, state::has_registrar};
use crate::{
    admin::{
        call::Call,
        problem::{Problem, Result},
        routes::{
            diff::{Compared, Comparison},
            load::{Counted, Summary, Upload},
        },
    },
    app::registries::{group::Group, served::Served, split::Unplaced},
    lab::diff::Difference,
    model::{draft::FixtureFile, file_problem::FileProblems},
    registry::{Idempotency, LoadOptions},
};

/// The step of an idempotency key under which a load is tried.
const TRIAL: usize = 1;

#[derive(Serialize, JsonSchema)]
pub struct LoadedInEach {
    #[serde(flatten)]
    summary: Summary,
    /// How many domains went to each registry.
    domains_by_registry: IndexMap<String, usize>,
}

/// A real load stops at a registry that refuses its part. A dry run goes on, to find every problem.
async fn load_parts(
    parts: Vec<(&Served, FixtureFile)>,
    flaws: FileProblems,
    options: LoadOptions,
    key: Option<Idempotency>,
) -> Result<(Counted, IndexMap<String, usize>)> {
    let (mut all, mut domains) = (Counted::default(), IndexMap::new());
    (all.loaded.has_failed, all.loaded.flaws) = (flaws.bar_load(options.skip_bad_rows), flaws);
    for (served, part) in parts {
        let loading = Counted::load(served.registry(), part, options, key.clone());
        let mut counted = loading.instrument(served.backend.span.clone()).await?;
        for problem in &mut counted.loaded.flaws.0 {
            problem.why = format!("{} (in {})", problem.why, served.name);
        }
        domains.extend((!counted.loaded.has_failed).then(|| (served.name.clone(), counted.domains)));
        all.add(counted);
        if all.loaded.has_failed && !options.dry_run {
            break;
        }
    }
    Ok((all, domains))
}

pub async fn load(group: &Group, mut call: Call) -> Result<LoadedInEach> {
    let (upload, file) = Upload::read(&mut call).await?;
    let (options, policy) = (upload.options, call.engine.registry.policy());
    let (parts, flaws) = group.zones().split(file);
    let parts: Vec<_> =
        group.members.iter().zip(parts).filter(|(_, part)| !part.fixtures.is_empty()).collect();

    let _turn = group.turn().await;
    let trial = LoadOptions { dry_run: true, ..options };
    let mut outcome = load_parts(parts.clone(), flaws.clone(), trial, call.key_of_step(TRIAL)).await?;
    let is_committing = !options.dry_run && !outcome.0.loaded.has_failed;
    if is_committing {
        outcome = load_parts(parts, flaws, options, call.key).await?;
    }
    let (counted, domains_by_registry) = outcome;
    let counts: Vec<String> =
        domains_by_registry.iter().map(|(name, count)| format!("{name}: {count}")).collect();
    let mut summary = upload.conclude(counted, &policy.defaults).map_err(|mut problem| {
        // Only a change between the trial and the load can come to this.
        if is_committing && !counts.is_empty() {
            problem.detail +=
                &format!("\nThese domains had been loaded by then, and stay: {}", counts.join(", "));
        }
        problem
    })?;
    summary
        .reading
        .notes
        .extend((!counts.is_empty()).then(|| format!("Domains by registry: {}.", counts.join(", "))));
    Ok(LoadedInEach { summary, domains_by_registry })
}

#[derive(Serialize, JsonSchema)]
pub struct PlacedDifference {
    #[serde(flatten)]
    difference: Difference,
    /// The registry of the domain's zone, whose message is meant.
    served_by: Option<String>,
}

pub async fn diff(group: &Group, mut call: Call) -> Result<Compared<PlacedDifference>> {
    let zones = group.zones();
    let serves = |zone: &_| zones.0.iter().any(|(_, policy)| policy.zones.contains_key(zone));
    let (comparison, rows) = Comparison::read(&mut call, serves).await?;
    let (mut parts, mut differences) = (vec![Vec::new(); group.members.len()], Vec::new());
    for row in rows {
        match zones.place(&row.name) {
            Ok(place) => parts[place].push(row),
            Err(Unplaced::Ambiguous(why)) => return Err(ambiguous(why)),
            Err(Unplaced::Unserved(_)) => differences
                .push(PlacedDifference { difference: Difference::extra(row.name), served_by: None }),
        }
    }
    let (mut domains, mut is_known) = (differences.len(), false);
    for (served, rows) in group.members.iter().zip(parts) {
        is_known |= has_registrar(served, &comparison.registrar).await?;
        let (compared, found) = comparison.run(served.registry(), rows).await?;
        let placed = |difference| PlacedDifference { difference, served_by: Some(served.name.clone()) };
        domains += compared;
        differences.extend(found.into_iter().map(placed));
    }
    if !is_known {
        return Err(Problem::invalid(
            "registrar",
            format!("no registry has the registrar {}", comparison.registrar),
        ));
    }
    differences.sort_by(|one, other| one.difference.name.cmp(&other.difference.name));
    Ok(Compared { domains, differences, reading: comparison.reading })
}
