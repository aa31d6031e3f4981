//! The clock, resets and snapshots, for registries that share a clock.

use std::collections::BTreeSet;

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use futures_util::future::try_join_all;

use super::by_zone::{ambiguous, answer_in};
use crate::{
    admin::{
        call::{Call, Paging, Plain},
        problem::Result,
        route::Route,
        routes::{
            clock::{Advance, ClockView},
            snapshots::{LoadProgress, Reset, Snapshot, reset_to},
        },
    },
    app::registries::{group::Group, served::Served},
    lab::input::read,
    model::value::{
        page::Page,
        text::{ClientId, Identifier},
    },
    registry::{Error, ResetScope},
};

pub async fn clock(group: &Group) -> Result<Response> {
    Ok(Json(ClockView { now: group.now().await?, frozen: group.is_frozen() }).into_response())
}

pub async fn advance(group: &Group, call: Call) -> Result<Response> {
    let to = read::<Advance>(call.fields()?)?.moment()?;
    Ok(Json(ClockView { now: group.advance(to, call.key).await?, frozen: group.is_frozen() }).into_response())
}

/// For work that can move some of the clocks and not the others.
pub async fn then_level(group: &Group, work: impl Future<Output = Result<Response>>) -> Result<Response> {
    let _turn = group.turn().await;
    // A store that is away shows here, before anything has changed.
    group.now().await?;
    let answer = work.await;
    group.level_clocks().await?;
    answer
}

/// Gives the first refusal, or the last answer.
async fn in_each(members: Vec<&Served>, route: &Route, call: &Call) -> Result<Response> {
    let mut last = StatusCode::NO_CONTENT.into_response();
    for member in members {
        last = answer_in(member, route, call.again()).await?;
        if !last.status().is_success() {
            break;
        }
    }
    Ok(last)
}

/// Those for which the answer is yes. If none is, all are asked, so that the first words the refusal.
fn chosen(group: &Group, answers: Vec<bool>) -> Vec<&Served> {
    let has_any = answers.contains(&true);
    group.members.iter().zip(answers).filter(|(_, is_yes)| *is_yes || !has_any).map(|(it, _)| it).collect()
}

pub async fn has_registrar(member: &Served, id: &ClientId) -> Result<bool> {
    match member.registry().registrar(id).await {
        Err(Error::Refused(_)) => Ok(false),
        found => Ok(found.map(|_| true)?),
    }
}

pub async fn reset(group: &Group, route: &Route, call: Call) -> Result<Response> {
    let members = match read::<Reset>(call.fields()?)?.registrar {
        Some(id) => chosen(group, try_join_all(group.members.iter().map(|it| has_registrar(it, &id))).await?),
        None => group.members.iter().collect(),
    };
    then_level(group, in_each(members, route, &call)).await
}

/// The others keep the clock where it is.
pub async fn reset_one(group: &Group, call: Call) -> Result<Response> {
    let scope =
        read::<Reset>(call.fields()?)?.registrar.map_or(ResetScope::AllButTheClock, ResetScope::Registrar);
    then_level(group, async { Ok(Json(reset_to(call, scope).await?).into_response()) }).await
}

pub async fn snapshots(group: &Group, call: Call) -> Result<Response> {
    let Paging::<Plain> { cursor, limit } = call.params()?;
    let pages =
        try_join_all(group.members.iter().map(|it| it.registry().snapshots(&cursor.0, limit.0 + 1))).await?;
    let names: BTreeSet<String> = pages.into_iter().flat_map(|page| page.items).collect();
    let page = Page::new(names.into_iter().take(limit.0 + 1).collect(), limit.0, String::clone);
    Ok(Json(page.map(|name| Snapshot { name })).into_response())
}

pub async fn save_snapshot(group: &Group, route: &Route, call: Call) -> Result<Response> {
    then_level(group, in_each(group.members.iter().collect(), route, &call)).await
}

async fn holders<'a>(group: &'a Group, name: &Identifier) -> Result<Vec<&'a Served>> {
    Ok(chosen(group, try_join_all(group.members.iter().map(|it| it.registry().has_snapshot(name))).await?))
}

pub async fn restore_snapshot(group: &Group, route: &Route, call: Call) -> Result<Response> {
    let name = call.id()?;
    let restore = async {
        let holders = holders(group, &name).await?;
        if holders.len() < group.members.len() {
            let names: Vec<&str> = holders.iter().map(|it| &*it.name).collect();
            return Err(ambiguous(format!("the snapshot {name} is only of {}", names.join(", "))));
        }
        in_each(holders, route, &call).await
    };
    then_level(group, restore).await
}

pub async fn delete_snapshot(group: &Group, route: &Route, call: Call) -> Result<Response> {
    then_level(group, in_each(holders(group, &call.id()?).await?, route, &call)).await
}

pub fn progress(group: &Group) -> Response {
    let each = group.members.iter().map(|it| it.registry().progress().read());
    let (done, total) = each.fold((0, 0), |sum, (done, total)| (sum.0 + done, sum.1 + total));
    Json(LoadProgress { done, total }).into_response()
}
