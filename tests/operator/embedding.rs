//! The sandbox inside other people's tests.

use std::{net::TcpStream, process::Command, time::Duration};

use epp_sandbox::{Action, Delivery, Fault, Sandbox, Search};

use crate::harness::*;

tests! {
    once:
        many_run_in_parallel_and_stop_when_dropped,
        every_typed_action_works,
        it_can_be_used_from_async_tests,
        it_replays_waits_and_searches,
        it_applies_and_drops_a_capture,
        it_soaks_and_reconciles,
        the_pytest_example_passes [PythonTools];
}

fn many_run_in_parallel_and_stop_when_dropped() {
    let sandboxes = [(); 6]
        .map(|()| std::thread::spawn(|| Sandbox::start().unwrap()))
        .map(|thread| thread.join().unwrap());
    for sandbox in sandboxes {
        sandbox.create_domain("a.example", "ClientX").unwrap();
        let mut poll = program();
        poll.args(["poll", "--epp", &sandbox.epp_addr().to_string(), "--ca-file"]).arg(sandbox.ca_file());
        assert_has(Ran::from(&mut poll).ok(), "1 message for ClientX");
        let (mut open, ca_file) =
            (TcpStream::connect(sandbox.epp_addr()).unwrap(), sandbox.ca_file().to_owned());
        drop(sandbox);
        assert!(matches!(std::io::Read::read(&mut open, &mut [0]), Ok(0) | Err(_)) && !ca_file.exists());
    }
}

fn every_typed_action_works() {
    let sandbox = Sandbox::with_config("demo = true").unwrap();
    for (action, expected) in [
        (Action::urs_lock().urs_case("1"), "update"),
        (Action::urs_suspend(), "update"),
        (Action::urs_rollback(), "update"),
        (Action::udrp_lock().udrp_case("2"), "update"),
        (Action::udrp_unlock(), "update"),
        (Action::lock(), "update"),
        (Action::unlock(), "update"),
        (Action::update_statuses(&["serverHold"], &[]), "update"),
        (Action::renew(2), "renew"),
        (Action::auto_renew(), "autoRenew"),
        (Action::sync(5, 31), "custom sync"),
        (Action::custom("verify").who("CSR").reason("Why not").after_only(), "custom verify"),
        (Action::request_transfer("ClientY"), "transfer request"),
        (Action::cancel_transfer(), "transfer cancel"),
        (Action::request_transfer("ClientY"), "transfer request"),
        (Action::reject_transfer(), "transfer reject"),
        (Action::request_transfer("ClientY"), "transfer request"),
        (Action::approve_transfer(), "transfer approve"),
        (Action::delete(), "delete"),
        (Action::restore(), "restore request"),
        (Action::restore(), "restore report"),
        (Action::auto_delete(), "autoDelete"),
        (Action::auto_purge(), "autoPurge"),
    ] {
        let first = sandbox.domain("domain.example", action).unwrap().remove(0);
        assert_eq!(first.operation.into_iter().chain(first.op).collect::<Vec<_>>().join(" "), expected);
    }
    assert_eq!(sandbox.domain("domain.example", Action::lock()).unwrap_err().status(), Some(404));
    assert_eq!(sandbox.host("ns1.demo-dns.net", Action::lock()).unwrap().len(), 2);
    assert_eq!(sandbox.contact("demo-owner", Action::lock()).unwrap().len(), 2);
    sandbox.reset().unwrap();
    assert_eq!(sandbox.queue("ClientX").unwrap(), []);
    assert_has(Sandbox::with_config("dmo = true").unwrap_err().to_string(), "unknown field");
}

fn poll(sandbox: &Sandbox) -> Ran {
    Ran::from(
        program()
            .args(["poll", "--epp", &sandbox.epp_addr().to_string(), "--ca-file"])
            .arg(sandbox.ca_file()),
    )
}

fn it_replays_waits_and_searches() {
    let (sandbox, minute) = (Sandbox::start().unwrap(), Duration::from_secs(60));
    let capture = "<epp xmlns='urn:ietf:params:xml:ns:epp-1.0'><response><result code='1301'/><msgQ>\
        <msg>Kept</msg></msgQ></response></epp>";
    let id = sandbox.replay("ClientX", capture).unwrap().id;
    assert_eq!(sandbox.delivery(&id).unwrap(), Delivery::Queued);
    sandbox.fault(Fault::result(2400).registrar("ClientX").command("poll:ack").reason("Busy")).unwrap();
    poll(&sandbox).failed(1, "Busy");
    assert_has(sandbox.wait_acked(&id, Duration::ZERO).unwrap_err().to_string(), "never acknowledged");
    assert_eq!(
        sandbox.wait_sent(Search::default().code(2400), minute).unwrap().reason.as_deref(),
        Some("Busy")
    );
    assert_eq!(sandbox.transcript(Search::default().registrar("ClientX").refused()).unwrap().len(), 2);

    for fault in [Fault::logout(), Fault::drop_before_commit(), Fault::drop_after_commit(), Fault::truncate()]
    {
        sandbox.fault(fault.command("poll:req")).unwrap();
        assert_ne!(poll(&sandbox).status, Some(0));
    }
    sandbox.fault(Fault::delay(Duration::from_millis(1))).unwrap();
    sandbox.fault(Fault::logout().object("other.example")).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| assert_has(poll(&sandbox).ok(), "Kept"));
        sandbox.wait_drained("ClientX", minute).unwrap();
    });
    assert_eq!(sandbox.delivery(&id).unwrap(), Delivery::Acked);
}

fn it_applies_and_drops_a_capture() {
    let source = Server::start(Store::Sqlite);
    source.post("/domains", json!({"name": "a.example", "registrar": "ClientX"}));
    let sandbox = Sandbox::with_config("clock = { start = 2030-01-01 }").unwrap();
    let message = sandbox.replay_and_apply("ClientX", &source.x().poll().xml).unwrap();
    sandbox.drop_message(&message.id).unwrap();
    assert_eq!(sandbox.queue("ClientX").unwrap(), []);
    assert_eq!(sandbox.create_domain("a.example", "ClientX").unwrap_err().status(), Some(409));
}

fn it_soaks_and_reconciles() {
    let (sandbox, csv) = (
        Sandbox::with_config("clock = { start = 2030-01-01 }").unwrap(),
        "name,expires\na.org,2031-03-04\nb.org,2031-05-06\n",
    );
    sandbox.load("ClientX", csv).unwrap();
    assert_eq!(sandbox.diff("ClientX", csv).unwrap(), []);
    let told = sandbox.domain("b.org", Action::renew(1)).unwrap();
    let [difference] = &sandbox.diff("ClientX", csv).unwrap()[..] else { panic!("one difference") };
    assert_eq!(
        (&*difference.name, &*difference.kind, difference.message_id.as_ref()),
        ("b.org", "expiry", Some(&told[1].id))
    );
    sandbox.traffic("ClientX", 5, 60_000, 1).unwrap();
    assert!(sandbox.queue("ClientX").unwrap().len() >= told.len() + 5);
}

fn it_can_be_used_from_async_tests() {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let sandbox = Sandbox::start().unwrap();
        assert!(sandbox.now().unwrap() < sandbox.advance("1d").unwrap());
    });
}

fn the_pytest_example_passes() {
    let mut pytest = Command::new("python3");
    pytest
        .args(["-m", "pytest", "-p", "no:cacheprovider", "-p", "epp_sandbox.plugin"])
        .arg(project("examples/pytest"));
    pytest.env("PYTHONPATH", project("python")).env("EPP_SANDBOX_BIN", PROGRAM);
    assert_has(Ran::from(&mut pytest).ok(), "5 passed");
}
