//! Scenarios: actions and clock steps, written in a file and run with one call.

use axum::http::{Method, StatusCode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::Call,
        problem::{Problem, Result},
        route::Route,
    },
    files::{
        saved,
        scenario::{BUILT_IN, Scenario, Vars, in_zones_of},
    },
    lab::scenario::{self, Played, Stopped},
    model::value::page::Page,
};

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

async fn play(call: Call, scenario: Scenario) -> Result<Played> {
    scenario::play(&call.engine, scenario, call.key).await.map_err(|Stopped { step, failure }| {
        let mut problem = Problem::from(failure);
        if let Some(index) = step {
            problem.detail = format!("step {}: {}", index + 1, problem.detail);
            let path = [format!("steps[{index}]")].into_iter().chain(problem.field);
            problem.field = Some(path.collect::<Vec<_>>().join("."));
        }
        problem
    })
}

fn built_in(text: &str, call: &Call) -> Result<Scenario> {
    saved::from_toml(&in_zones_of(text, &call.engine.registry.policy()))
        .map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/scenarios", "List the built-in scenarios", |call| async move {
            let listed = |(name, text)| built_in(text, &call).map(|Scenario { description, vars, .. }| Listed { name, description, vars });
            Ok(Page { items: BUILT_IN.into_iter().map(listed).collect::<Result<_>>()?, next: None })
        }),
        Route::typed(Method::POST, "/scenarios", "Run the scenario in the body", play)
            .example(json!({"steps": [{"action": "create", "domain": "a-{run}.example", "registrar": "ClientX"}, {"advance": "6d"}]})),
        Route::typed(Method::POST, "/scenarios/{name}/run", "Run a built-in scenario", |call, Overrides { vars }| async move {
            let found = BUILT_IN.iter().find(|(name, _)| *name == call.param.1);
            let names = || BUILT_IN.map(|(name, _)| name).join(", ");
            let mut scenario = built_in(found.ok_or_else(|| Problem::not_found(format!("there is no such scenario; there are {}", names())))?.1, &call)?;
            if let Some(unknown) = vars.keys().find(|name| *name != "run" && !scenario.vars.contains_key(*name)) {
                return Err(Problem::invalid(format!("vars.{unknown}"), "the scenario has no such variable"));
            }
            scenario.vars.extend(vars);
            play(call, scenario).await
        })
        .example(json!({"vars": {"registrar": "ClientX"}})),
    ]
}
