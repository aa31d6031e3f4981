//! Sending the description's notices, in the transaction of the change that they tell of.

use minijinja::Value;

use super::variables::{Scope, failure};
use crate::{
    model::{
        command::Command,
        description::{
            rules::{Addressee, LOW_BALANCE, Notice, OPERATIONS},
            template::{Template, TemplateError, holds},
            variables::{SNAPSHOT_URI, Variables},
        },
        object::{
            record::{Data, Object},
            transfer::TransferOp,
            view::View,
        },
        outcome::Outcome,
        poll::{
            change::{Alteration, Effect, Purge, Role},
            message::{Content, Message, RegistryNotice},
        },
        value::{key::Key, text::ClientId},
    },
    registry::{
        error::Result,
        flow::{Audience, Flow},
    },
};

pub fn before_command(flow: &mut Flow<'_>, command: &Command) {
    flow.described.noticed.clear();
    flow.described.acted_on = (!flow.actor.action.names.is_empty()).then(|| command.object());
}

/// The names in [`OPERATIONS`](crate::model::description::rules::OPERATIONS) that a change answers to.
fn operations(effect: &Effect, is_new_stage: bool) -> &'static [&'static str] {
    match effect {
        Effect::Created { .. } => &["create"],
        Effect::Altered { how, .. } => match how {
            Alteration::Update if is_new_stage => &["update", "expiry-stage"],
            Alteration::Update => &["update"],
            Alteration::Custom(_) => &["custom"],
            Alteration::Renew => &["renew"],
            Alteration::AutoRenew => &["auto-renew"],
            Alteration::Delete => &["delete"],
            Alteration::AutoDelete => &["auto-delete"],
            Alteration::Restore(_) => &["restore"],
            Alteration::Transfer(TransferOp::Approve) => &["transfer"],
            Alteration::Transfer(TransferOp::Request) => &["transfer-request"],
            Alteration::Transfer(TransferOp::Reject) => &["transfer-reject"],
            Alteration::Transfer(TransferOp::Cancel) => &["transfer-cancel"],
        },
        Effect::Purged { how: Purge::Delete, .. } => &["delete", "purge"],
        Effect::Purged { how: Purge::AutoDelete, .. } => &["auto-delete", "purge"],
        Effect::Purged { how: Purge::AutoPurge, .. } => &["auto-purge", "purge"],
    }
}

/// The notices of a change, to be queued after its standard messages.
pub async fn on_change<T: Data>(
    flow: &mut Flow<'_>,
    before: Option<&Object<T>>,
    after: Option<&Object<T>>,
    effect: Option<&Effect>,
) -> Result<Vec<(ClientId, Message)>> {
    let policy = flow.policy.clone();
    let is_heard = flow.audience != Audience::Nobody && !policy.description.notices.is_empty();
    let Some(object) = before.or(after).filter(|_| is_heard) else { return Ok(Vec::new()) };
    let key = object.key();
    flow.described.replaced.retain(|(_, about)| *about != key);
    let stage = |it: Option<&Object<T>>| Some(it?.data.domain()?.expiry_stage()?.after);
    let operations =
        effect.map_or(&[][..], |it| operations(it, stage(after).is_some() && stage(after) != stage(before)));
    let mut actions = flow.actor.action.names.clone();
    actions.retain(|name| flow.described.acted_on.as_ref() == Some(&key) && !OPERATIONS.contains(&&**name));
    let gaining = after.and_then(|it| it.transfer.as_ref()).map(|it| &it.gaining);
    let mut messages = Vec::new();
    for (index, notice) in policy.description.notices.iter().enumerate() {
        let is_of_operation = operations.iter().any(|name| notice.on.has(T::KIND, name));
        let mut addressees = match notice.to {
            Addressee::Sponsor => vec![&object.sponsor],
            Addressee::Gaining => Vec::from_iter(gaining),
            Addressee::Both => [&object.sponsor].into_iter().chain(gaining).collect(),
        };
        addressees.dedup();
        addressees.retain(|it| {
            notice.own_commands || flow.audience == Audience::All || flow.actor.as_registrar() != Some(it)
        });
        if addressees.is_empty()
            || !is_of_operation && !actions.iter().any(|name| notice.on.has(T::KIND, name))
        {
            continue;
        }
        let [before, after] = [before, after].map(|it| it.map(|object| View::of(object, &policy)));
        let mut variables =
            Box::pin(flow.variables(before, after, notice.parts().map(|part| part.source).collect())).await?;
        for addressee in addressees {
            variables.set("client", addressee);
            let Some(message) = fill_in(flow, notice, &mut variables)? else { continue };
            flow.described.replaced.extend(notice.replaces.then(|| (addressee.clone(), key.clone())));
            // An action that makes several changes has each of its notices once.
            if is_of_operation || !flow.described.noticed.contains(&index) {
                messages.push((addressee.clone(), message));
            }
        }
        flow.described.noticed.push(index);
    }
    Ok(messages)
}

/// An action that changes nothing.
pub async fn notify<T: Data>(flow: &mut Flow<'_>, key: &Key) -> Result<Outcome> {
    let object: Object<T> = flow.load_own(key).await?;
    for (addressee, message) in on_change(flow, Some(&object), Some(&object), None).await? {
        flow.send(&addressee, &[message]).await?;
    }
    Ok(Outcome::Done)
}

pub async fn on_low_balance(flow: &mut Flow<'_>, registrar: &ClientId) -> Result<()> {
    let policy = flow.policy.clone();
    for notice in policy.description.notices.iter().filter(|it| it.on.0.iter().any(|on| on == LOW_BALANCE)) {
        let needs = notice.parts().map(|part| part.source).collect();
        let scope = Scope { policy: &policy, now: flow.now, client: Some(registrar), needs };
        let mut variables = scope.variables(flow.tx, None).await?;
        let message = fill_in(flow, notice, &mut variables)?;
        flow.send(registrar, message.as_slice()).await?;
    }
    Ok(())
}

/// Whether a notice has taken the place of this message.
pub fn is_replaced(flow: &Flow<'_>, registrar: &ClientId, message: &Message) -> bool {
    let about = match &message.content {
        Content::Transfer { .. } | Content::PendingAction { .. }
            if !flow.policy.registry.standard_messages =>
        {
            return true;
        }
        _ if flow.described.replaced.is_empty() => return false,
        Content::Transfer { object, .. } | Content::PendingAction { object, .. } => object.clone(),
        Content::ChangePoll(change) => change.object.key(),
        Content::Renewed { name, .. } => Key::Domain(name.clone()),
        _ => return false,
    };
    flow.described.replaced.iter().any(|(told, key)| told == registrar && *key == about)
}

/// A notice that fails stops a command, but not the clock.
fn fill_in(flow: &Flow<'_>, notice: &Notice, variables: &mut Variables) -> Result<Option<Message>> {
    for (name, element) in [("inf_data", "infData"), ("trn_data", "trnData")] {
        variables.set_value(name, Value::from_safe_string(format!("<{element} xmlns=\"{SNAPSHOT_URI}\"/>")));
    }
    match render(flow, notice, variables)
        .map_err(|why| failure(format_args!("notice on {}", notice.on.0.join(", ")), why))
    {
        Err(refusal) if flow.actor.role == Role::Clock => {
            tracing::error!("{refusal}");
            Ok(None)
        }
        rendered => Ok(rendered?),
    }
}

fn render(flow: &Flow<'_>, notice: &Notice, variables: &Variables) -> Result<Option<Message>, TemplateError> {
    if !holds(notice.when.as_ref(), variables)? {
        return Ok(None);
    }
    let xml = |template: &Option<Template>| template.as_ref().map(|it| it.xml(variables)).transpose();
    let extensions = flow.policy.description.extensions.iter();
    let content = RegistryNotice {
        msg_xml: xml(&notice.msg_xml)?,
        res_data: xml(&notice.res_data)?,
        extension: xml(&notice.extension)?,
        namespaces: extensions.map(|(prefix, it)| (prefix.to_string(), it.uris.clone())).collect(),
        object: variables.view().map(|view| view.info.clone()),
        transfer: variables.view().and_then(|view| view.transfer.clone()),
    };
    let text = notice.msg.as_ref().map(|it| it.text(variables)).transpose()?.unwrap_or_default();
    Ok(Some(Message { queued_at: flow.now, text, content: Content::RegistryNotice(content.into()) }))
}
