//! Two servers on one Postgres.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::harness::*;

tests! {
    once:
        each_message_is_acked_once_and_in_order [Postgres],
        a_name_is_created_once [Postgres],
        an_id_that_a_refusal_left_over_is_not_given_out_after_a_later_one [Postgres],
        the_clock_profiles_and_resets_are_shared [Postgres],
        servers_can_start_together [Postgres];
}

fn pair() -> [Server; 2] {
    let first = Server::start(Store::Postgres);
    let second = first.second_node("");
    [first, second]
}

fn on_both<T: Send>(nodes: &[Server; 2], work: impl Fn(&Server) -> T + Sync) -> [T; 2] {
    std::thread::scope(|scope| {
        nodes.each_ref().map(|node| scope.spawn(|| work(node))).map(|thread| thread.join().unwrap())
    })
}

fn each_message_is_acked_once_and_in_order() {
    let (nodes, events) = (pair(), rounds(40, 1000) as usize);
    nodes[0].load_domains(&["a.example", "b.example"]);
    let acked = AtomicUsize::new(0);
    let per_node = on_both(&nodes, |node| {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                (0..events).for_each(|number| {
                    drop(node.act(["/domains/a.example/lock", "/domains/b.example/lock"][number % 2]))
                })
            });
            let (mut x, mut mine) = (node.x(), Vec::new());
            for goal in 1..=events * 4 {
                eventually("the next ack", || {
                    let message = x.poll();
                    if message.code() != 1300 {
                        match x.ack(message.clone().is(1301).id()).code() {
                            1000 => {
                                acked.fetch_add(1, Relaxed);
                                mine.push((message.id().parse::<usize>().unwrap(), message));
                            }
                            code => assert_eq!(code, 2303),
                        }
                    }
                    acked.load(Relaxed) >= goal
                });
            }
            assert!(mine.is_sorted_by_key(|(id, _)| *id));
            mine
        })
    });
    let mut all = per_node.concat();
    all.sort_by_key(|(id, _)| *id);
    assert!(all.iter().map(|(id, _)| *id).eq(1..=events * 4));
    for [(_, before), (_, after)] in all.as_chunks().0 {
        assert_eq!(
            [before.value("changePoll:changeData@state"), after.value("changePoll:changeData@state")],
            ["before", "after"]
        );
        assert_eq!(before.value("changePoll:svTRID"), after.value("changePoll:svTRID"));
    }
}

fn a_name_is_created_once() {
    let nodes = pair();
    let [first, second] = on_both(&nodes, |node| {
        let mut x = node.x();
        (0..40).map(|number| x.create(&format!("d{number}.example"), "").code()).collect::<Vec<_>>()
    });
    assert!(first.into_iter().zip(second).all(|codes| matches!(codes, (1000, 2302) | (2302, 1000))));
}

fn an_id_that_a_refusal_left_over_is_not_given_out_after_a_later_one() {
    let nodes = pair();
    let [mut first, mut second] = nodes.each_ref().map(Server::x);
    first.create("a.example", "").ok();
    first.create("a.example", "").is(2302);
    first.create("b.example", "").ok();
    first.create("b.example", "").is(2302);
    second.create("c.example", "").ok();
    first.create("d.example", "").ok();
    first.create("d.example", "").is(2302);
    second.create("e.example", "").ok();
    nodes[0].load_domains(&["f.example"]);

    let roids = column(&nodes[0].all("/domains"), "roid");
    let numbers: Vec<_> = roids.iter().map(|roid| roid.replace(|c: char| !c.is_ascii_digit(), "")).collect();
    assert_eq!(numbers, ["1", "2", "4", "5", "7", "8"]);
}

fn the_clock_profiles_and_resets_are_shared() {
    let nodes = pair();
    let [first, second] = &nodes;
    let names: Vec<String> = (0..120).map(|number| format!("d{number}.example")).collect();
    first.load_domains(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let mut x = second.x();
    first.profile("ClientX", json!({"states": "after", "wire": ["cdata"]}));
    eventually("the profile", || x.poll().xml.contains("CDATA"));

    on_both(&nodes, |node| node.advance("2y"));
    assert_eq!(on_both(&nodes, |node| text(&node.get("/clock")["now"])), ["2034-01-01T00:00:00.000Z"; 2]);
    assert_eq!(column(&second.queue("ClientX"), "name"), [&names[..]; 4].concat());

    first.act("/reset");
    x.poll().is(1300);
    x.create("d0.example", "").ok();
    assert_eq!(first.get("/domains/d0.example")["created_at"], "2030-01-01T00:00:00.000Z");
}

fn servers_can_start_together() {
    let schema = std::sync::Arc::new(Schema::new());
    let start = || Setup::on(Some(schema.clone()), "demo = true").start();
    let nodes = std::thread::scope(|scope| {
        [scope.spawn(start), scope.spawn(start)].map(|thread| thread.join().unwrap())
    });
    assert_eq!(items(&nodes[1].all("/domains")).len(), 4);
}
