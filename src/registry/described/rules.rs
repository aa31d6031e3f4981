//! Holding a registrar's command against the description's refusals, and preparing its `responses`.

use minijinja::Value;

use super::variables::{Scope, failure};
use crate::{
    model::{
        command::Command,
        description::{
            declarations::Description,
            invocation::Answered,
            template::{Needs, holds},
            variables::Variables,
        },
        object::{
            info::Info,
            kinds::for_kind,
            record::{Data, Object},
            view::View,
        },
        outcome::Outcome,
        value::{
            key::{Key, Kind},
            refusal::{Code, Refusal},
            time::Period,
        },
    },
    registry::{
        described::state::Running, error::Result, flow::Flow, handle::Registry, hooks::points::QueryContext,
    },
    store::Conn,
};

/// What the entries for a command need, or `None` if there are no such entries.
fn needs(description: &Description, kind: Kind, verb: &str) -> Option<Needs> {
    let refusals = description.refusals.iter().filter(|it| it.command.has(kind, verb));
    let responses = description.responses.iter().filter(|it| it.code.is_none() && it.command.has(kind, verb));
    let mut parts = refusals.flat_map(|it| it.parts()).chain(responses.flat_map(|it| it.parts())).peekable();
    parts.peek()?;
    Some(parts.map(|part| part.source).collect())
}

/// The first refusal whose condition holds is the answer.
fn refuse(description: &Description, kind: Kind, verb: &str, variables: &Variables) -> Result<(), Refusal> {
    for rule in description.refusals.iter().filter(|it| it.command.has(kind, verb)) {
        let failed = |why| failure(format_args!("refusal of {kind}:{verb}"), why);
        if holds(rule.when.as_ref(), variables).map_err(failed)? {
            let reason = rule.reason.as_ref().map(|it| it.text(variables)).transpose().map_err(failed)?;
            let extension =
                rule.extension.as_ref().map(|it| it.xml(variables)).transpose().map_err(failed)?;
            let refusal = rule.code.unwrap_or(Code::Policy).because(reason.unwrap_or_default());
            return Err(Refusal { extension: extension.map(Into::into), ..refusal });
        }
    }
    Ok(())
}

pub fn before_command(flow: &mut Flow<'_>, command: &Command) {
    let has_rules =
        !flow.policy.description.refusals.is_empty() || !flow.policy.description.responses.is_empty();
    let verb = command.verb().filter(|_| has_rules && flow.by_registrar());
    flow.described.running =
        verb.map(|verb| Running { key: command.object(), verb, period: command.period() });
}

/// Runs on the first change of the command's own object. A refusal here undoes the command.
pub async fn on_change<T: Data>(
    flow: &mut Flow<'_>,
    before: Option<&Object<T>>,
    after: Option<&Object<T>>,
) -> Result<()> {
    // A new contact may have been given another id.
    let is_its =
        |it: &mut Running| it.key.kind() == T::KIND && before.is_none_or(|before| before.key() == it.key);
    let Some(Running { verb, period, .. }) = flow.described.running.take_if(is_its) else { return Ok(()) };
    let Some(needs) = needs(&flow.policy.description, T::KIND, verb) else { return Ok(()) };
    let [before, after] = [before, after].map(|it| it.map(|object| View::of(object, &flow.policy)));
    let mut variables = Box::pin(flow.variables(before, after, needs)).await?;
    variables.set("months", period.map(Period::months));
    refuse(&flow.policy.description, T::KIND, verb, &variables)?;
    flow.response_extensions.set(Answered { kind: T::KIND, verb, variables });
    Ok(())
}

/// Gives an info its computed fields, and holds an info or a transfer query against the refusals.
pub async fn on_query<T: Data>(
    registry: &Registry,
    conn: &mut Conn,
    context: &mut QueryContext<'_>,
    object: &Object<T>,
) -> Result<Info> {
    let (policy, (kind, verb)) = (registry.policy(), context.query.label());
    let needs = needs(&policy.description, kind, verb);
    if needs.is_none() && policy.description.sections(kind).next().is_none() {
        return Ok(object.info());
    }
    let scope = Scope {
        policy: &policy,
        now: registry.recent_time(),
        client: Some(context.asker),
        needs: needs.unwrap_or_default(),
    };
    let variables = scope.variables(conn, Some(View::of(object, &policy))).await?;
    refuse(&policy.description, kind, verb, &variables)?;
    let mut info = variables.view().map_or_else(|| object.info(), |view| view.info.clone());
    if object.sponsor != *context.asker {
        info.fields.drop_private(kind, &policy.description);
    }
    context.response.set(Answered { kind, verb, variables });
    Ok(info)
}

/// A refusal sees each name by itself. A response sees them all, under `names`.
pub async fn after_check(
    registry: &Registry,
    context: &mut QueryContext<'_>,
    outcome: &Outcome,
) -> Result<()> {
    let (policy, Outcome::Checked(kind, answers)) = (registry.policy(), outcome) else { return Ok(()) };
    let Some(needs) = needs(&policy.description, *kind, "check") else { return Ok(()) };
    let scope = Scope { policy: &policy, now: registry.recent_time(), client: Some(context.asker), needs };
    let (mut conn, mut names) = (registry.store.read().await?, Vec::new());
    for answer in answers {
        let (key, mut view) = (Key::forgiving(*kind, &answer.name).ok(), None);
        if let Some(key) = key.as_ref().filter(|_| answer.obstacle.is_some()) {
            view = for_kind!(kind, T => conn.object::<T>(key.name()).await?.map(|it| View::of(&it, &policy)));
        }
        let mut variables = scope.variables(&mut conn, view).await?;
        variables.set("name", key.as_ref().map_or(&*answer.name, Key::name));
        variables.set("available", answer.obstacle.is_none());
        refuse(&policy.description, *kind, "check", &variables)?;
        names.push(variables.value());
    }
    let mut variables = scope.variables(&mut conn, None).await?;
    variables.set_value("names", Value::from(names));
    context.response.set(Answered { kind: *kind, verb: "check", variables });
    Ok(())
}
