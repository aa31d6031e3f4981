//! Reading and advancing the sandbox clock.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        problem::{Problem, Result},
        route::Route,
    },
    model::value::{
        moment::Moment,
        time::{Span, Time},
    },
};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Reading")]
pub struct ClockView {
    pub now: Time,
    /// A frozen clock moves only when it is advanced.
    pub frozen: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Advance {
    /// A length of time, such as `45d` or `1y6mo`.
    by: Option<Span>,
    /// In place of `by`: an RFC 3339 time.
    to: Option<Time>,
}

impl Advance {
    pub fn moment(self) -> Result<Moment> {
        match (self.by, self.to) {
            (Some(span), None) => Ok(Moment::In(span)),
            (None, Some(time)) => Ok(Moment::At(time)),
            _ => Err(Problem::invalid("by", "give either `by` or `to`")),
        }
    }
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::json(Method::GET, "/clock", "Read the sandbox clock", |call| async move {
            let registry = &call.engine.registry;
            Ok(ClockView { now: registry.now().await?, frozen: registry.is_frozen() })
        }),
        Route::typed(
            Method::POST,
            "/clock/advance",
            "Move the clock forward, and run all that falls due",
            |call, advance: Advance| async move {
                let registry = &call.engine.registry;
                Ok(ClockView {
                    now: registry.advance(advance.moment()?, call.key).await?,
                    frozen: registry.is_frozen(),
                })
            },
        )
        .example(json!({"by": "45d"})),
    ]
}
