//! The policy in force: the configured one, with the zones as the store has them.

use std::{collections::BTreeSet, sync::Arc};

use crate::{
    model::{
        entity::Entity,
        lists::{label_list::LabelList, labels::Labels, premium::Premiums},
        policy::Policy,
        value::{
            name::Zone,
            refusal::{Code, Refusal},
            text::Invalid,
        },
        zone_change::{AddedZones, ListKind, ListPart, StoredList, ZoneChanges, ZoneEdits},
        zone_policy::ZonePolicy,
    },
    registry::error::Result,
    store::{Conn, DocumentTable},
};

pub const SETTING: &str = "zones";
const PARTS_AT_ONCE: usize = 50;

pub async fn added_zones(conn: &mut Conn) -> Result<AddedZones> {
    Ok(conn.named_document(DocumentTable::Settings, SETTING).await?.unwrap_or_default())
}

/// Only the zones and lists that differ from those of `known` are made anew.
pub async fn policy_in_force(
    configured: &Policy,
    known: &Arc<Policy>,
    conn: &mut Conn,
) -> Result<Arc<Policy>> {
    let edits = conn.entities::<ZoneEdits>(None, "", usize::MAX).await?.items;
    let edits = edits.into_iter().map(|it| (it.zone.clone(), it)).collect();
    let changes = ZoneChanges { added: added_zones(conn).await?, edits };
    if *known.changes == changes {
        return Ok(known.clone());
    }
    let mut policy = configured.clone();
    for zone in BTreeSet::from_iter(changes.added.keys().chain(changes.edits.keys())) {
        let unchanged = known.zones.get(zone).filter(|_| known.changes.of(zone) == changes.of(zone));
        let rules = match unchanged {
            Some(rules) => Some(rules.clone()),
            None => rules_of(zone, configured, &changes, [known, &policy], conn).await?.map(Arc::new),
        };
        policy.zones.extend(rules.map(|rules| (zone.clone(), rules)));
    }
    Ok(Policy { changes: changes.into(), ..policy }.into())
}

/// `None` for a zone that was changed, and that the configuration has dropped since.
async fn rules_of(
    zone: &Zone,
    configured: &Policy,
    changes: &ZoneChanges,
    at_hand: [&Policy; 2],
    conn: &mut Conn,
) -> Result<Option<ZonePolicy>> {
    let (added, edits) = changes.of(zone);
    // A zone that the configuration lists starts from its configured rules, even if it was once added.
    let mut rules = match (configured.zones.get(zone), added) {
        (Some(rules), _) => ZonePolicy::clone(rules),
        (None, Some(keys)) => configured.new_zone(keys)?,
        (None, None) => return Ok(None),
    };
    let Some(edits) = edits else { return Ok(Some(rules)) };
    for (kind, stored) in &edits.lists {
        let others = || at_hand.into_iter().flat_map(|policy| policy.zones.values());
        let is_it = |list: &LabelList| list.digest() == Some(&stored.digest);
        let labels = others().flat_map(|it| [&it.reserved, &it.claims]).find(|it| is_it(it)).cloned();
        let premium = others().find(|it| is_it(&it.premium.listed)).map(|it| it.premium.unchanged());
        match (kind, premium, labels) {
            (ListKind::Premium, Some(premium), _) => rules.premium = premium,
            (ListKind::Premium, None, _) => {
                rules.premium = Premiums::of(read_list(stored, conn).await?).map_err(damaged)?
            }
            (_, _, labels) => {
                let own = if *kind == ListKind::Claims { &mut rules.claims } else { &mut rules.reserved };
                *own = match labels {
                    Some(labels) => labels,
                    None => Labels(read_list(stored, conn).await?.into()),
                };
            }
        }
    }
    Ok(Some(rules.with(&edits.keys)?))
}

fn damaged(why: Invalid) -> Refusal {
    Code::Policy.because(format!("a stored list of labels {why}")).field("entities")
}

async fn read_list(stored: &StoredList, conn: &mut Conn) -> Result<LabelList> {
    let (mut text, mut count, mut next) = (String::new(), 0, Some(String::new()));
    while let Some(after) = next {
        let page = conn.entities::<ListPart>(Some(&stored.digest), &after, PARTS_AT_ONCE).await?;
        count += page.items.len();
        text.extend(page.items.iter().map(|part| &*part.text));
        next = page.next;
    }
    if count != stored.parts {
        return Err(
            damaged(Invalid(format!("has {count} of its {} {}s", stored.parts, ListPart::KIND))).into()
        );
    }
    Ok(LabelList::stored(text, stored.digest.clone()).map_err(damaged)?)
}
