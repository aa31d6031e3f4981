//! A registrar's own list of domains against the registry, and the message behind each difference.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use schemars::JsonSchema;
use serde::Serialize;

use crate::{
    files::portfolio::{Field, LOCK, REGISTRY_LOCK, ReadReport},
    model::{
        draft::DomainDraft,
        object::info::{Details, Info},
        poll::{
            change::{Change, Role},
            delivery::{Delivery, Tracked},
            message::Content,
        },
        value::{
            key::{Key, Kind},
            name::{DomainName, Zone},
            status::Status,
            text::{ClientId, Who},
            time::Time,
        },
    },
    registry::{Error, LAPSED, Registry},
    store::Filter,
};

#[derive(Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Aspect {
    /// The registrar sponsors it, and the file does not have it.
    Missing,
    /// The file has it, and the registrar does not sponsor it.
    Extra,
    Expiry,
    Statuses,
    NameServers,
}

#[derive(Serialize, JsonSchema)]
pub struct Difference {
    pub name: DomainName,
    #[serde(rename = "type")]
    aspect: Aspect,
    file: BTreeSet<String>,
    registry: BTreeSet<String>,
    /// The last change that bears on it.
    cause: Option<Cause>,
    /// The message that told the registrar of that change, or would have if it had been read.
    message: Option<Telling>,
}

impl Difference {
    /// Of a domain that the file alone knows.
    pub fn extra(name: DomainName) -> Self {
        let (file, registry) = Default::default();
        Self { name, aspect: Aspect::Extra, file, registry, cause: None, message: None }
    }
}

#[derive(Serialize, JsonSchema)]
struct Cause {
    operation: &'static str,
    op: Option<String>,
    date: Time,
    who: Who,
    /// The registrar's own command, of which it gets no message.
    own_command: bool,
    /// The expiry had passed when the domain was loaded, and a load sends no message.
    lapsed_at_load: bool,
    #[serde(skip)]
    sv_trid: String,
}

#[derive(Serialize, JsonSchema)]
struct Telling {
    id: String,
    delivery: Delivery,
}

/// What a file's columns let it say.
struct Columns<'a>(&'a ReadReport);

impl Columns<'_> {
    /// A pending transfer and the like cannot be loaded from a file, and so are not read from one.
    fn shows(&self, status: Status) -> bool {
        self.0.has(Field::Statuses)
            && (status.is_client() || status.is_server() || status == Status::PendingDelete)
            || self.0.has(Field::Lock) && LOCK.contains(&status)
            || self.0.has(Field::RegistryLock) && REGISTRY_LOCK.contains(&status)
    }

    fn statuses(&self, statuses: impl Iterator<Item = Status>) -> BTreeSet<String> {
        statuses.filter(|status| self.shows(*status)).map(|status| status.to_string()).collect()
    }

    fn in_file(&self, row: &DomainDraft, now: Time) -> [(Aspect, Option<BTreeSet<String>>); 3] {
        let statuses =
            row.statuses.iter().map(|it| it.status).chain(row.state.map(|_| Status::PendingDelete));
        [
            (Aspect::Expiry, row.expires_at.map(|it| [it.resolve(now).date().to_string()].into())),
            (Aspect::Statuses, Some(self.statuses(statuses))),
            (
                Aspect::NameServers,
                self.0.has(Field::Ns).then(|| row.ns.iter().map(|it| it.name.to_string()).collect()),
            ),
        ]
    }

    /// For a domain that is missing or extra, the value is its sponsor.
    fn in_registry(&self, info: Option<&Info>, aspect: Aspect) -> BTreeSet<String> {
        let Some(info @ Info { details: Details::Domain(domain), .. }) = info else { return BTreeSet::new() };
        match aspect {
            Aspect::Missing | Aspect::Extra => [info.registrar.to_string()].into(),
            Aspect::Expiry => [domain.expires_at.date().to_string()].into(),
            Aspect::Statuses => self.statuses(info.statuses.iter().copied()),
            Aspect::NameServers => domain.ns.iter().map(ToString::to_string).collect(),
        }
    }

    fn explains(&self, change: &Change, it: &Difference) -> bool {
        let [before, after] =
            [change.effect.before(), change.effect.after()].map(|info| self.in_registry(info, it.aspect));
        let differs = |value| it.file.contains(value) != it.registry.contains(value);
        let mut changed = before.symmetric_difference(&after);
        match it.aspect {
            Aspect::Missing | Aspect::Extra => before != after,
            _ => changed.any(differs),
        }
    }
}

/// Whether a domain is in one of the zones. With none, every domain is.
pub fn is_among(name: &DomainName, zones: &[Zone]) -> bool {
    zones.is_empty() || zones.contains(&name.parent())
}

/// With `zones`, the registry's domains in other zones are not missed.
pub async fn compare(
    registry: &Registry,
    registrar: &ClientId,
    zones: &[Zone],
    rows: Vec<DomainDraft>,
    reading: &ReadReport,
) -> Result<Vec<Difference>, Error> {
    let (columns, now, mut found) = (Columns(reading), registry.now().await?, Vec::new());
    let mut rows: BTreeMap<_, _> = rows.into_iter().map(|row| (row.name.clone(), row)).collect();
    let mut differ = |name: &DomainName, aspect, file, info: Option<&Info>| {
        let registry = columns.in_registry(info, aspect);
        if file != registry || aspect == Aspect::Extra {
            found.push(Difference { name: name.clone(), aspect, file, registry, cause: None, message: None });
        }
    };
    let mut after = Some(String::new());
    while let Some(cursor) = after {
        let page = registry.list(Kind::Domain, Filter::new(Some(registrar), &cursor, 1000)).await?;
        for info in page.items.iter().map(|view| &view.info) {
            let Key::Domain(name) = info.key() else { continue };
            match rows.remove(&name) {
                None if !is_among(&name, zones) => {}
                None => differ(&name, Aspect::Missing, BTreeSet::new(), Some(info)),
                Some(row) => {
                    for (aspect, said) in columns.in_file(&row, now) {
                        said.into_iter().for_each(|said| differ(&name, aspect, said, Some(info)));
                    }
                }
            }
        }
        after = page.next;
    }
    for name in rows.into_keys() {
        let view = unless_refused(registry.view(&Key::Domain(name.clone())).await)?;
        differ(&name, Aspect::Extra, BTreeSet::new(), view.as_ref().map(|view| &view.info));
    }
    found.sort_by(|one, other| one.name.cmp(&other.name));
    for it in &mut found {
        let history = unless_refused(registry.history(&Key::Domain(it.name.clone()), 0, usize::MAX).await)?;
        let change =
            history.into_iter().flat_map(|page| page.items).rfind(|(_, change)| columns.explains(change, it));
        it.cause = change.map(|(_, change)| cause(change, registrar));
    }
    name_messages(registry, registrar, &mut found).await?;
    Ok(found)
}

fn unless_refused<T>(outcome: Result<T, Error>) -> Result<Option<T>, Error> {
    match outcome {
        Err(Error::Refused(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn cause(Change { role, attribution, effect }: Change, registrar: &ClientId) -> Cause {
    let operation = effect.operation();
    let (operation, op) = operation.names();
    Cause {
        operation,
        op: op.map(str::to_owned),
        date: attribution.date,
        who: attribution.who,
        own_command: role == Role::Registrar(registrar.clone()),
        lapsed_at_load: attribution.reason.as_deref() == Some(LAPSED),
        sv_trid: attribution.sv_trid.to_string(),
    }
}

/// Of a before and its after, the after is named.
async fn name_messages(
    registry: &Registry,
    registrar: &ClientId,
    found: &mut [Difference],
) -> Result<(), Error> {
    let mut by_name = HashMap::<String, Vec<&mut Difference>>::new();
    found.iter_mut().for_each(|it| by_name.entry(it.name.to_string()).or_default().push(it));
    let tells_of = |Tracked { message, .. }: &Tracked, cause: &Cause| match &message.content {
        Content::ChangePoll(change) => {
            *change.attribution.sv_trid == cause.sv_trid && change.operation().names().0 == cause.operation
        }
        Content::Transfer { .. } => cause.operation == "transfer" && message.queued_at == cause.date,
        Content::Replayed(_) => false,
        _ => message.queued_at == cause.date && !registry.policy().registry.change_polls,
    };
    for acked in [true, false] {
        let mut after = (!by_name.is_empty()).then_some(0);
        while let Some(cursor) = after {
            let page = registry.all_tracked(registrar, acked, cursor, 1000).await?;
            for tracked in &page.items {
                let about = tracked.message.content.subject().filter(|(kind, _)| kind == "domain");
                for it in about.and_then(|(_, name)| by_name.get_mut(&name)).into_iter().flatten() {
                    if it
                        .cause
                        .as_ref()
                        .is_some_and(|cause| !cause.lapsed_at_load && tells_of(tracked, cause))
                    {
                        it.message =
                            Some(Telling { id: tracked.id.to_string(), delivery: tracked.delivery() });
                    }
                }
            }
            after = page.next.and(page.items.last().map(|it| it.id));
        }
    }
    Ok(())
}
