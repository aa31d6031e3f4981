//! Playing a scenario.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use super::{
    engine::Engine,
    input::{Failure, Fields, Result},
    planned::{Planned, PlannedBulk},
};
use crate::{
    files::scenario::{Scenario, Vars},
    model::{
        poll::message::Queued,
        value::{
            key::{Key, Kind},
            moment::Moment,
            text::Excerpt,
            time::Time,
        },
    },
    registry::{Error, Idempotency},
};

pub struct Stopped {
    /// The step that was refused, counting from 0.
    pub step: Option<usize>,
    pub failure: Failure,
}

impl From<Error> for Stopped {
    fn from(error: Error) -> Self {
        Self { step: None, failure: error.into() }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Played {
    vars: Vars,
    steps: Vec<PlayedStep>,
}

#[derive(Serialize, JsonSchema)]
struct PlayedStep {
    summary: String,
    /// Empty for a clock step, whose messages are in the queues.
    messages: Vec<Queued>,
    now: Time,
}

enum Step {
    Advance(Moment),
    One(Planned),
    Many(PlannedBulk),
}

fn substitute(value: &mut Value, vars: &Vars) {
    match value {
        Value::String(text) => {
            *text = vars
                .iter()
                .fold(text.clone(), |text, (name, value)| text.replace(&format!("{{{name}}}"), value))
        }
        Value::Array(items) => items.iter_mut().for_each(|item| substitute(item, vars)),
        Value::Object(fields) => fields.values_mut().for_each(|field| substitute(field, vars)),
        _ => {}
    }
}

fn take_text(fields: &mut Fields, name: &str) -> Result<Option<String>> {
    match fields.shift_remove(name) {
        None => Ok(None),
        Some(Value::String(text)) => Ok(Some(text)),
        Some(_) => Err(Failure::invalid(name, "must be a string")),
    }
}

fn plan(mut fields: Fields, engine: &Engine) -> Result<(String, Step)> {
    if let Some(span) = take_text(&mut fields, "advance")? {
        return match (span.parse(), fields.keys().next()) {
            (_, Some(other)) => Err(Failure::invalid(other, "a clock step has no other field")),
            (Err(why), _) => Err(Failure::invalid("advance", why)),
            (Ok(length), None) => {
                Ok((format!("advance the clock by {span}"), Step::Advance(Moment::In(length))))
            }
        };
    }
    let verb = take_text(&mut fields, "action")?
        .ok_or_else(|| Failure::invalid("action", "a step needs `action` or `advance`"))?;
    let find = |kind| {
        let found = engine.actions.iter().find(|action| action.kind == kind && action.name == verb);
        found.ok_or_else(|| {
            Failure::invalid("action", format!("{} is not an action on a {kind}", Excerpt(&verb)))
        })
    };
    for kind in Kind::ALL {
        let Some(name) = take_text(&mut fields, kind.into())? else { continue };
        let key = Key::forgiving(kind, &name).map_err(|why| Failure::invalid(kind.to_string(), why))?;
        let summary = format!("{verb} {key}");
        if verb == "create" {
            fields.insert((if kind == Kind::Contact { "id" } else { "name" }).into(), name.into());
            return Ok((summary, Step::One(Planned::create(kind, fields, engine.registry.recent_time())?)));
        }
        return Ok((summary, Step::One(Planned::action(find(kind)?, key, fields)?)));
    }
    match fields.shift_remove("domains") {
        Some(Value::String(registrar)) => fields.insert("registrar".into(), registrar.into()),
        Some(names) => fields.insert("names".into(), names),
        None => {
            return Err(Failure::invalid("domain", "a step needs `domain`, `host`, `contact` or `domains`"));
        }
    };
    Ok((format!("{verb} many domains"), Step::Many(PlannedBulk::new(find(Kind::Domain)?, fields)?)))
}

async fn run_step(engine: &Arc<Engine>, step: Step, key: Option<Idempotency>) -> Result<Vec<Queued>> {
    let registry = &engine.registry;
    match step {
        Step::Advance(to) => Ok(registry.advance(to, key).await.map(|_| Vec::new())?),
        Step::One(planned) => Ok(planned.run(registry, key).await?.messages),
        Step::Many(planned) => {
            let (mut results, ending) = planned.start(engine.clone(), key);
            let mut receipts = Vec::new();
            while let Some(result) = results.recv().await {
                receipts.push(result.outcome);
            }
            ending.await?;
            receipts
                .into_iter()
                .try_fold(Vec::new(), |messages, receipt| Ok([messages, receipt?.messages].concat()))
        }
    }
}

/// Every step is read before the first one runs. A step that is refused stops the rest.
pub async fn play(
    engine: &Arc<Engine>,
    Scenario { mut vars, steps, .. }: Scenario,
    key: Option<Idempotency>,
) -> std::result::Result<Played, Stopped> {
    let unique = engine.registry.once(key.clone(), || Ok(hex::encode(rand::random::<[u8; 3]>()))).await?;
    let run = vars.entry("run".into()).or_insert(unique).clone();
    vars.values_mut().for_each(|value| *value = value.replace("{run}", &run));
    let mut planned = Vec::new();
    for (index, mut fields) in steps.into_iter().enumerate() {
        fields.values_mut().for_each(|value| substitute(value, &vars));
        planned.push(plan(fields, engine).map_err(|failure| Stopped { step: Some(index), failure })?);
    }
    let mut steps = Vec::new();
    for (index, (summary, step)) in planned.into_iter().enumerate() {
        // Its own namespace, since a bulk step numbers its keys in the same way.
        let key = key.as_ref().map(|key| key.step(usize::MAX).step(index + 1));
        let messages = run_step(engine, step, key.clone())
            .await
            .map_err(|failure| Stopped { step: Some(index), failure })?;
        let now = engine.registry.recent_time();
        let now = engine.registry.once(key.map(|key| key.step(usize::MAX)), move || Ok(now)).await?;
        steps.push(PlayedStep { summary, messages, now });
    }
    Ok(Played { vars, steps })
}
