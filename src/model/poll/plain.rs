//! What a registry without RFC 8590 says of its own changes: renData, or panData with a text.

use super::{
    change::{Alteration, Attribution, Effect, Operation, Purge, Role},
    message::{Completion, Content, Message},
};
use crate::model::{
    dialect::{Dialect, Occasion},
    object::info::{Details, Info},
    value::{status::Status, text::TrId},
};

pub fn plain_messages(
    effect: &Effect,
    attribution: &Attribution,
    dialect: &Dialect,
    role: &Role,
) -> Vec<Message> {
    let Some(before @ Info { details: Details::Domain(_), .. }) = effect.before() else { return Vec::new() };
    let after = effect.after().unwrap_or(before);
    let only_in = |one: &Info, other: &Info| {
        let is_own = |status: &&Status| status.is_server() && !other.statuses.contains(status);
        one.statuses.iter().filter(is_own).map(Status::to_string).collect::<Vec<_>>().join(", ")
    };
    let occasions = match effect.operation() {
        Operation::Alter(Alteration::AutoRenew) => vec![(Occasion::AutoRenewed, String::new())],
        // The purge that ends a registrar's own delete has its panData already.
        Operation::Purge(Purge::AutoPurge) if before.updated_by.as_ref() == Some(&before.registrar) => {
            Vec::new()
        }
        Operation::Purge(how) if how == Purge::AutoPurge || *role == Role::Clock => {
            vec![(Occasion::ServerPurged, String::new())]
        }
        Operation::Alter(Alteration::Delete | Alteration::AutoDelete) | Operation::Purge(_) => {
            vec![(Occasion::ServerDeleted, String::new())]
        }
        _ => [
            (Occasion::StatusesAdded, only_in(after, before)),
            (Occasion::StatusesRemoved, only_in(before, after)),
        ]
        .into_iter()
        .filter(|(_, statuses)| !statuses.is_empty())
        .collect(),
    };
    let message = |(occasion, statuses): (Occasion, String)| {
        let content = match &after.details {
            Details::Domain(domain) if occasion == Occasion::AutoRenewed => {
                Content::Renewed { name: domain.name.clone(), expires_at: domain.expires_at }
            }
            _ => {
                let command = TrId { cl_trid: None, sv_trid: attribution.sv_trid.clone() };
                Content::PendingAction {
                    object: before.key(),
                    completion: Completion { command, success: true, date: attribution.date },
                }
            }
        };
        Some(Message {
            queued_at: attribution.date,
            text: dialect.messages.get(&occasion)?.replace("{statuses}", &statuses),
            content,
        })
    };
    occasions.into_iter().filter_map(message).collect()
}
