//! Steps that race on two servers must answer, and leave the state, as some order of them would on one.

use std::{collections::BTreeSet, sync::Barrier, time::Instant};

use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

use crate::harness::{state::*, steps::*, *};

tests! {
    once:
        every_race_has_a_serial_order_that_explains_its_refusals_too [Postgres],
        so_has_every_race_for_one_name_in_a_landrush [Postgres];
}

const RACERS: usize = 4;

fn every_race_has_a_serial_order_that_explains_its_refusals_too() {
    let codes = codes_of_races(rounds(90, 3000), Step::draw);
    assert!(codes.is_superset(&[200, 409, 1000, 1001, 2104, 2201, 2302, 2304].into()), "{codes:?}");
}

fn so_has_every_race_for_one_name_in_a_landrush() {
    let codes = codes_of_races(rounds(45, 1500), Step::draw_in_landrush);
    assert!(codes.is_superset(&[200, 409, 1000, 1001, 2302].into()), "{codes:?}");
}

/// Checks each race against one server in memory, and gives the codes that the steps got.
fn codes_of_races(rounds: u64, draw: fn(&mut Xoshiro256PlusPlus, &Value) -> Step) -> BTreeSet<u16> {
    let first = Server::with(Store::Postgres, ALL_TOGETHER);
    let nodes = [&first, &first.second_node(ALL_TOGETHER)];
    let model = Server::with(Store::Sqlite, &format!("database = 'memory'\n{ALL_TOGETHER}"));
    let log_in = |server: &Server| REGISTRARS.map(|id| server.login_as_offered(id));
    let mut racers: Vec<_> = nodes.iter().cycle().take(RACERS).map(|node| (*node, log_in(node))).collect();
    let (mut rng, mut sessions) = (Xoshiro256PlusPlus::seed_from_u64(8590), log_in(&model));
    let mut codes = BTreeSet::new();
    for round in 0..rounds {
        // Each round copies the whole state, so that must not grow without end.
        if round % 150 == 0 {
            first.post("/reset", json!({}));
        }
        if round % 15 == 0 {
            first.advance("6d");
            REGISTRARS
                .into_iter()
                .for_each(|id| first.account(id, json!({"balance": "80", "threshold": "30"})));
        }
        let before = state(&first);
        let raced = race(&mut racers, [(); RACERS].map(|()| draw(&mut rng, &before)));
        let (after, mut differences) = (comparable(&state(&first)), Vec::new());
        let explains = |order: &Vec<usize>| {
            model.post("/import", before.clone());
            let has_the_codes =
                order.iter().all(|at| raced[*at].0.take(&model, &mut sessions) == raced[*at].1);
            let difference = has_the_codes.then(|| first_difference(&after, &comparable(&state(&model))));
            differences
                .extend(difference.iter().flatten().map(|difference| format!("{order:?}: {difference}")));
            difference == Some(None)
        };
        assert!(
            orders(RACERS).iter().any(explains),
            "round {round}: {raced:#?}\nThe orders that give these codes leave another state: {differences:#?}"
        );
        codes.extend(raced.iter().map(|(_, code)| *code));
    }
    codes
}

/// Starts the steps at once, and gives each with its code, in the order that they ended.
fn race(racers: &mut [(&Server, [Session; 2])], steps: [Step; RACERS]) -> Vec<(Step, u16)> {
    let start = &Barrier::new(RACERS);
    let mut ended: Vec<_> = std::thread::scope(|scope| {
        let threads = racers.iter_mut().zip(steps).map(|((node, sessions), step)| {
            scope.spawn(move || {
                start.wait();
                let code = step.take(node, sessions);
                (Instant::now(), step, code)
            })
        });
        threads.collect::<Vec<_>>().into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    ended.sort_by_key(|(at, ..)| *at);
    ended.into_iter().map(|(_, step, code)| (step, code)).collect()
}

/// Every order of this many things, the unchanged one first.
fn orders(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let with_last =
        |at| orders(last).into_iter().map(move |order| [&order[..at], &[last], &order[at..]].concat());
    (0..count).rev().flat_map(with_last).collect()
}
