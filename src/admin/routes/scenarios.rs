//! Scenarios: actions and clock steps, written in a file and run with one call.

use std::collections::BTreeMap;

use axum::http::{Method, StatusCode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{bulk::PlannedBulk, objects::Planned};
use crate::{
    admin::{
        call::{Call, Fields},
        problem::{Problem, Result},
        route::Route,
    },
    files::saved,
    lab::actions::actions,
    model::{
        poll::message::Queued,
        value::{
            key::{Key, Kind},
            moment::Moment,
            page::Page,
            text::Excerpt,
            time::Time,
        },
    },
    registry::Idempotency,
};

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../config/scenarios/", $name, ".toml")))),*] };
}

const BUILT_IN: [(&str, &str); 7] = built_in!(
    "urs-case",
    "udrp-transfer",
    "expiry-to-purge",
    "cds-update",
    "unused-host-purge",
    "portfolio-transfer",
    "rfc8590-examples"
);

type Vars = BTreeMap<String, String>;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Scenario {
    #[serde(default)]
    description: String,
    /// `{name}` in a step's text stands for the variable. `{run}` differs from run to run.
    #[serde(default)]
    vars: Vars,
    /// Each has `advance`, or `action` with its fields and one of `domain`, `host`, `contact` and `domains`.
    steps: Vec<Fields>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Overrides {
    #[serde(default)]
    vars: Vars,
}

#[derive(Serialize, JsonSchema)]
struct Listed {
    name: &'static str,
    description: String,
    vars: Vars,
}

#[derive(Serialize, JsonSchema)]
struct Played {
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
        Some(_) => Err(Problem::invalid(name, "must be a string")),
    }
}

fn plan(mut fields: Fields, now: Time) -> Result<(String, Step)> {
    if let Some(span) = take_text(&mut fields, "advance")? {
        return match (span.parse(), fields.keys().next()) {
            (_, Some(other)) => Err(Problem::invalid(other, "a clock step has no other field")),
            (Err(why), _) => Err(Problem::invalid("advance", why)),
            (Ok(length), None) => {
                Ok((format!("advance the clock by {span}"), Step::Advance(Moment::In(length))))
            }
        };
    }
    let verb = take_text(&mut fields, "action")?
        .ok_or_else(|| Problem::invalid("action", "a step needs `action` or `advance`"))?;
    let find = |kind| {
        let found = actions().iter().find(|action| action.kind == kind && action.name == verb);
        found.ok_or_else(|| {
            Problem::invalid("action", format!("{} is not an action on a {kind}", Excerpt(&verb)))
        })
    };
    for kind in Kind::ALL {
        let Some(name) = take_text(&mut fields, kind.into())? else { continue };
        let key = Key::forgiving(kind, &name).map_err(|why| Problem::invalid(kind.to_string(), why))?;
        let summary = format!("{verb} {key}");
        if verb == "create" {
            fields.insert((if kind == Kind::Contact { "id" } else { "name" }).into(), name.into());
            return Ok((summary, Step::One(Planned::create(kind, fields, now)?)));
        }
        return Ok((summary, Step::One(Planned::action(find(kind)?, key, fields)?)));
    }
    match fields.shift_remove("domains") {
        Some(Value::String(registrar)) => fields.insert("registrar".into(), registrar.into()),
        Some(names) => fields.insert("names".into(), names),
        None => {
            return Err(Problem::invalid("domain", "a step needs `domain`, `host`, `contact` or `domains`"));
        }
    };
    Ok((format!("{verb} many domains"), Step::Many(PlannedBulk::new(find(Kind::Domain)?, fields)?)))
}

fn at_step(index: usize, mut problem: Problem) -> Problem {
    problem.detail = format!("step {}: {}", index + 1, problem.detail);
    problem.field =
        Some([format!("steps[{index}]")].into_iter().chain(problem.field).collect::<Vec<_>>().join("."));
    problem
}

async fn run_step(call: &Call, step: Step, key: Option<Idempotency>) -> Result<Vec<Queued>> {
    let registry = &call.engine.registry;
    match step {
        Step::Advance(to) => Ok(registry.advance(to, key).await.map(|_| Vec::new())?),
        Step::One(planned) => Ok(planned.run(registry, key).await?.messages),
        Step::Many(planned) => {
            let (mut results, ending) = planned.start(call.engine.clone(), key);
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
async fn play(call: Call, Scenario { mut vars, steps, .. }: Scenario) -> Result<Played> {
    let unique =
        call.engine.registry.once(call.key.clone(), || Ok(hex::encode(rand::random::<[u8; 3]>()))).await?;
    let run = vars.entry("run".into()).or_insert(unique).clone();
    vars.values_mut().for_each(|value| *value = value.replace("{run}", &run));
    let mut planned = Vec::new();
    for (index, mut fields) in steps.into_iter().enumerate() {
        fields.values_mut().for_each(|value| substitute(value, &vars));
        planned.push(
            plan(fields, call.engine.registry.recent_time()).map_err(|problem| at_step(index, problem))?,
        );
    }
    let mut steps = Vec::new();
    for (index, (summary, step)) in planned.into_iter().enumerate() {
        // Its own namespace, since a bulk step numbers its keys in the same way.
        let key = call.key.as_ref().map(|key| key.step(usize::MAX).step(index + 1));
        let messages = run_step(&call, step, key.clone()).await.map_err(|problem| at_step(index, problem))?;
        let now = call.engine.registry.recent_time();
        let now = call.engine.registry.once(key.map(|key| key.step(usize::MAX)), move || Ok(now)).await?;
        steps.push(PlayedStep { summary, messages, now });
    }
    Ok(Played { vars, steps })
}

fn built_in(text: &str) -> Result<Scenario> {
    saved::from_toml(text).map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/scenarios", "List the built-in scenarios", |_| async {
            let listed = |(name, text)| built_in(text).map(|Scenario { description, vars, .. }| Listed { name, description, vars });
            Ok(Page { items: BUILT_IN.into_iter().map(listed).collect::<Result<_>>()?, next: None })
        }),
        Route::typed(Method::POST, "/scenarios", "Run the scenario in the body", play)
            .example(json!({"steps": [{"action": "create", "domain": "a-{run}.example", "registrar": "ClientX"}, {"advance": "6d"}]})),
        Route::typed(Method::POST, "/scenarios/{name}/run", "Run a built-in scenario", |call, Overrides { vars }| async move {
            let found = BUILT_IN.iter().find(|(name, _)| *name == call.param.1);
            let names = || BUILT_IN.map(|(name, _)| name).join(", ");
            let mut scenario = built_in(found.ok_or_else(|| Problem::not_found(format!("there is no such scenario; there are {}", names())))?.1)?;
            if let Some(unknown) = vars.keys().find(|name| *name != "run" && !scenario.vars.contains_key(*name)) {
                return Err(Problem::invalid(format!("vars.{unknown}"), "the scenario has no such variable"));
            }
            scenario.vars.extend(vars);
            play(call, scenario).await
        })
        .example(json!({"vars": {"registrar": "ClientX"}})),
    ]
}
