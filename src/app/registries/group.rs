//! Registries that share a clock.
//!
//! Each stores its own reading, so they are brought level after whatever can part them: a start, an
//! advance, a reset, a restore or an import. A clock is only ever brought forward.

use std::{sync::Arc, time::Duration};

use futures_util::future::{join_all, try_join_all};
use indexmap::IndexMap;
use tokio::sync::{Mutex, MutexGuard};
use tracing::Instrument;

use super::{
    plan::{Plan, naming},
    ports::Sockets,
    served::{Common, Served},
    split::Zones,
    stores,
};
use crate::{
    model::value::{
        moment::Moment,
        time::{Clock, Time},
    },
    registry::{Error, Idempotency, has_started},
    store::{Location, Store},
};

/// How long a stop waits for the commands under way.
pub const GRACE: Duration = Duration::from_secs(10);

pub struct Group {
    /// There is at least one.
    pub members: Vec<Served>,
    frozen: bool,
    turn: Mutex<()>,
}

impl Group {
    pub async fn start(plan: Plan, sockets: Vec<Sockets>, common: &Common) -> anyhow::Result<Arc<Self>> {
        let stores = open_stores(&plan, common).await?;
        let (Plan { settings, registries }, mut members) = (plan, Vec::new());
        let (frozen, mut going) = (settings.server.clock.frozen, Vec::new());
        for (store, _) in &stores {
            let mut conn = store.read().await?;
            if has_started(&mut conn).await? {
                going.push(conn.counters().await?.clock);
            }
        }
        let going = foremost(going, frozen);
        for (place, (mut planned, store)) in registries.into_iter().zip(stores).enumerate() {
            let (registry, sockets) = (&settings.registries[place], &sockets[place]);
            planned.seed.going = going;
            let (name, span) = (planned.name.clone(), planned.span());
            let opened =
                Served::open(registry, planned, store, sockets, frozen, common).instrument(span).await;
            members.push(naming(opened, &name, settings.is_listed)?);
        }
        let group = Self { members, frozen, turn: Mutex::default() };
        group.level_clocks().await?;
        group.members.iter().zip(sockets).for_each(|(member, sockets)| member.listen(sockets, &common.tls));
        Ok(group.into())
    }

    pub async fn stop(&self) {
        if tokio::time::timeout(GRACE, join_all(self.members.iter().map(Served::stop))).await.is_err() {
            tracing::warn!("stopped with requests still under way");
        }
    }

    pub fn zones(&self) -> Zones<'_> {
        Zones(self.members.iter().map(|it| (&*it.name, it.registry().policy())).collect())
    }

    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// A registry with events still to run reads behind the others until they have.
    pub async fn now(&self) -> Result<Time, Error> {
        let readings = try_join_all(self.members.iter().map(|it| it.registry().now())).await?;
        Ok(readings.into_iter().fold(Time::CLOCK_LIMIT, Time::min))
    }

    /// Whoever has it is the only one on this server to move a clock.
    pub async fn turn(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().await
    }

    pub async fn level_clocks(&self) -> Result<(), Error> {
        let clocks = try_join_all(self.members.iter().map(|it| it.registry().clock())).await?;
        let Some(ahead) = foremost(clocks.clone(), self.frozen) else { return Ok(()) };
        let behind =
            self.members.iter().zip(clocks).filter(|(_, it)| it.lead(self.frozen) < ahead.lead(self.frozen));
        let following = behind.map(|(it, _)| it.registry().follow(ahead).instrument(it.backend.span.clone()));
        join_all(following).await.into_iter().collect()
    }

    /// One registry decides the new time, and every server picks the same one. So two servers' advances add up.
    pub async fn advance(&self, to: Moment, key: Option<Idempotency>) -> Result<Time, Error> {
        let _turn = self.turn().await;
        self.level_clocks().await?;
        let leader = self.members.iter().min_by_key(|it| &it.name).unwrap_or(&self.members[0]);
        let time = leader.registry().move_clock(to, key).await?;
        self.level_clocks().await?;
        let running =
            self.members.iter().map(|it| it.registry().catch_up().instrument(it.backend.span.clone()));
        join_all(running).await.into_iter().collect::<Result<(), _>>().map(|()| time)
    }
}

fn foremost(clocks: Vec<Clock>, frozen: bool) -> Option<Clock> {
    clocks.into_iter().max_by_key(|clock| clock.lead(frozen))
}

/// In the order of the plan's registries.
async fn open_stores(plan: &Plan, common: &Common) -> anyhow::Result<Vec<(Store, Location)>> {
    let mut by_database = IndexMap::<_, Vec<usize>>::new();
    for (place, planned) in plan.registries.iter().enumerate() {
        by_database.entry(planned.database.as_ref().map(|(written, _)| written)).or_default().push(place);
    }
    let (usual, mut opened) = (Location::Sqlite(common.data_dir.join("registry.sqlite")), Vec::new());
    for places in by_database.into_values() {
        let database = plan.registries[places[0]].database.as_ref().map_or(&usual, |(_, location)| location);
        let registries: Vec<_> = places.iter().map(|place| &plan.settings.registries[*place]).collect();
        opened.extend(
            places.into_iter().zip(stores::open(database, &registries, plan.settings.is_listed).await?),
        );
    }
    opened.sort_by_key(|(place, _)| *place);
    Ok(opened.into_iter().map(|(_, store)| store).collect())
}
