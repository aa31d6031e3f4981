//! A seeded stream of registry events on one registrar's objects, made one after another at its rate.

use std::{sync::Arc, time::Duration};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use tokio::time::{Instant, sleep_until};
use tracing::Instrument;

use super::{
    action_weights,
    engine::Engine,
    input::{Failure, Result},
    planned::Planned,
    streams::{Progress, Stream, TrafficPlan},
};
use crate::{
    model::value::{
        key::{Key, Kind},
        refusal::Code,
        text::ClientId,
    },
    registry::{Error, Idempotency},
    store::Filter,
};

/// After this many draws in a row that the registry refuses, nothing is left to do.
const TRIES: usize = 500;

/// The objects that the registrar had when the traffic began, less those that it has lost.
struct Portfolio {
    registrar: ClientId,
    rival: Option<ClientId>,
    domains: Vec<Key>,
    others: Vec<Key>,
    /// With no more domains than this, none is taken away, so that traffic can run without end.
    floor: usize,
}

pub async fn start(engine: Arc<Engine>, plan: TrafficPlan, key: Option<Idempotency>) -> Result<Progress> {
    let portfolio = Portfolio::read(&engine, plan.registrar.clone()).await?;
    let (own, span) = (engine.clone(), tracing::Span::current());
    let begin = move || {
        let stream = own.traffic.open(plan, own.stopping.child_token())?;
        let progress = stream.progress().clone();
        tokio::spawn(
            async move {
                let _ended = stream.ended.clone().drop_guard();
                let failure = run(&own, &stream, portfolio).await.err().map(|error| error.to_string());
                let mut progress = stream.progress();
                (progress.running, progress.failure) = (false, failure);
                own.signalled.notify_waiters();
            }
            .instrument(span),
        );
        Ok(progress)
    };
    Ok(engine.registry.once(key, begin).await?)
}

async fn run(engine: &Engine, stream: &Stream, mut portfolio: Portfolio) -> std::result::Result<(), Error> {
    let Progress { per_minute, count, seed, .. } = stream.progress().clone();
    let (mut rng, started) = (Xoshiro256PlusPlus::seed_from_u64(seed), Instant::now());
    for made in 0..count.unwrap_or(u32::MAX) {
        let due = started + Duration::from_secs(60) * made / per_minute;
        if stream.stop.run_until_cancelled(sleep_until(due)).await.is_none() {
            break;
        }
        portfolio.make_event(engine, &mut rng).await?;
        stream.progress().made += 1;
    }
    Ok(())
}

impl Portfolio {
    async fn read(engine: &Engine, registrar: ClientId) -> Result<Self> {
        let registry = &engine.registry;
        registry
            .registrar(&registrar)
            .await
            .map_err(|error| error.map_refusal(|it| it.field("registrar")))?;
        let mut keys = Vec::new();
        for kind in Kind::ALL {
            let mut after = Some(String::new());
            while let Some(cursor) = after {
                let page = registry.list(kind, Filter::new(Some(&registrar), &cursor, 1000)).await?;
                keys.extend(page.items.iter().map(|view| view.info.key()));
                after = page.next;
            }
        }
        let (domains, others): (Vec<_>, _) = keys.into_iter().partition(|key| key.kind() == Kind::Domain);
        if domains.is_empty() {
            return Err(Failure::invalid(
                "registrar",
                format!("{registrar} has no domains; load some first"),
            ));
        }
        let rival =
            registry.registrars("", 2).await?.items.into_iter().map(|it| it.id).find(|id| *id != registrar);
        Ok(Self { registrar, rival, floor: domains.len().div_ceil(2), domains, others })
    }

    async fn make_event(
        &mut self,
        engine: &Engine,
        rng: &mut Xoshiro256PlusPlus,
    ) -> std::result::Result<(), Error> {
        for _ in 0..TRIES {
            let may_lose = self.domains.len() > self.floor;
            let keys = if !self.others.is_empty() && rng.random_ratio(1, 20) {
                &mut self.others
            } else {
                &mut self.domains
            };
            if keys.is_empty() {
                break;
            }
            let at = rng.random_range(0..keys.len());
            let view = match engine.registry.view(&keys[at]).await {
                Ok(view) if view.info.registrar == self.registrar => view,
                Ok(_) | Err(Error::Refused(_)) => {
                    keys.swap_remove(at);
                    continue;
                }
                Err(failure) => return Err(failure),
            };
            let Some((name, fields)) = action_weights::draw(rng, &view, self.rival.as_ref(), may_lose) else {
                continue;
            };
            let action = engine.actions.iter().find(|it| it.kind == keys[at].kind() && it.name == name);
            let fields = serde_json::from_value(fields).unwrap_or_default();
            let Some(Ok(planned)) = action.map(|action| Planned::action(action, keys[at].clone(), fields))
            else {
                continue;
            };
            match planned.run(&engine.registry, None).await {
                Ok(_) if name == "transfer" || name.contains("delete") || name.contains("purge") => {
                    // The floor must count this loss before the next one.
                    if !engine
                        .registry
                        .view(&keys[at])
                        .await
                        .is_ok_and(|it| it.info.registrar == self.registrar)
                    {
                        keys.swap_remove(at);
                    }
                    return Ok(());
                }
                Ok(_) => return Ok(()),
                Err(Failure::Registry(failure @ Error::Store(_))) => return Err(failure),
                Err(_) => {}
            }
        }
        Err(Code::Policy.because(format!("no event is legal for what {} has left", self.registrar)).into())
    }
}
