//! The eurid preset, against the frames that are known of .eu.

use super::*;

tests! {
    both:
        contacts_and_domains_have_eurids_shapes,
        a_code_is_issued_on_request_and_a_transfer_brings_contacts,
        a_loaded_code_begins_its_lifetime_when_it_is_asked_for,
        a_held_transfer_says_why,
        a_delete_is_scheduled_quarantined_and_undone,
        each_notice_has_an_action_and_a_uuid;
}

const EURID: &str = "http://www.eurid.eu/xml/epp";

fn own(service: &str, element: &str, content: &str) -> String {
    extension(&format!("{EURID}/{service}"), element, content)
}

/// A login with the versions of the known frames.
fn as_in_frames(server: &Server, id: &str) -> Session {
    let own = ["domain-ext-2.3", "contact-ext-1.3", "idn-1.0", "authInfo-1.1", "poll-1.2"]
        .map(|it| format!("{EURID}/{it}"));
    server.login(id, &format!("domain contact {}", own.join(" ")))
}

fn delete(x: &mut Session, name: &str, content: &str) -> Response {
    x.extended("domain", "delete", name, "", &own("domain-ext-2.6", "delete", content))
}

fn contacts_and_domains_have_eurids_shapes(store: Store) {
    let (server, _) = demo(store, "eurid");
    let mut x = as_in_frames(&server, "ClientX");
    let fields = own(
        "contact-ext-1.3",
        "create",
        "<type>onsite</type><lang>en</lang><naturalPerson>0</naturalPerson>",
    );

    let created = x
        .extended("contact", "create", "ignored", &new_contact(), &fields)
        .ok()
        .shaped_like("eurid/contact-create-response");
    let id = created.value("contact:id");
    let contact = x
        .contact("info", id, "")
        .shaped_like_but_for(&["postalInfo", "voice", "fax"], "eurid/contact-info-response");
    assert_eq!(contact.value("contact:roid"), format!("{id}-EURID"));
    let additions = format!("<contact type='onsite'>{id}</contact><nsgroup>group</nsgroup>");
    x.extended("domain", "update", "example", "", &own("domain-ext-2.3", "update", &add(&additions))).ok();

    let info = x.info("example.eu").shaped_like_but_for(&["hostAddr"], "eurid/domain-info-response");
    assert_eq!(
        [info.value("domain:roid"), info.value("domain:exDate")],
        ["example_eu-EURID", "2030-07-01T21:59:59.999Z"]
    );
    assert_eq!(
        [info.value("domain-ext:maxExtensionPeriod"), info.value("domain-ext:registrantCountry")],
        ["9", "BE"]
    );
    let theirs = x.domain("info", "other.eu", "<authInfo><pw>demo-Other-9bK3sD7u</pw></authInfo>");
    assert_eq!(
        theirs.shaped_like("eurid/domain-info-other-registrar-response").value("domain:clID"),
        "#non-disclosed#"
    );
    let idn =
        x.create("αβγ.eu", "<registrant>c01</registrant>").shaped_like("eurid/domain-create-idn-response");
    assert_eq!([idn.value("domain:name"), idn.value("idn:ace")], ["αβγ.eu", "xn--mxacd.eu"]);
    x.command(&format!("<info>{}</info>", own("nsgroup-1.1", "info", ""))).is(2307);
}

fn a_code_is_issued_on_request_and_a_transfer_brings_contacts(store: Store) {
    let (server, mut x) = demo(store, "eurid");
    let mut y = server.login_as_offered("ClientY");
    let ask = |session: &mut Session, what| {
        session.extended("domain", "info", "example.eu", "", &own("authInfo-1.1", "info", what))
    };
    let code = |info: Response| format!("<authInfo><pw>{}</pw></authInfo>", info.value("domain:pw"));
    let request = own(
        "domain-ext-2.6",
        "transfer",
        "<request><registrant>c04</registrant><contact type='onsite'>c04</contact></request>",
    );

    ask(&mut y, "<request/>").is(2201);
    ask(&mut x, "<cancel/>").ok();
    let issued = ask(&mut as_in_frames(&server, "ClientX"), "<request/>")
        .shaped_like_but_for(&["ns"], "eurid/authinfo-request-response");
    assert_eq!(
        (issued.value("authInfo:validUntil"), issued.value("domain:pw").len()),
        ("2030-02-10T00:00:00.000Z", 19)
    );
    assert!(!x.info("example.eu").has("domain:authInfo"));
    server.advance("40d");
    x.drain();
    y.extended("domain", "transfer:request", "example.eu", &code(issued), &request).is(2202);
    let code = code(ask(&mut x, "<request/>"));
    y.domain("transfer:request", "example.eu", &code).is(2003);
    let done = y.extended("domain", "transfer:request", "example.eu", &code, &request).ok();

    assert_eq!(done.shaped_like("eurid/domain-transfer-response").value("domain:acID"), "ClientY");
    let info = y.info("example.eu");
    assert_eq!(
        (info.value("domain:registrant"), info.has("domain:contact"), info.value("domain-ext:contact")),
        ("c04", false, "c04")
    );
    assert_eq!(
        only_message(&mut x).shaped_like("eurid/poll-transfer-away").value("poll:registrar"),
        "ClientY"
    );
    y.told([]);
}

fn a_loaded_code_begins_its_lifetime_when_it_is_asked_for(store: Store) {
    let (server, mut x) = demo(store, "eurid");
    let asked = x.extended("domain", "info", "example.eu", "", &own("authInfo-1.1", "info", "<request/>"));
    assert_eq!(asked.value("domain:pw"), "demo-Domain-4hW8pR2v");
    server.advance("40d");
    assert_eq!(asked.value("authInfo:validUntil")[..10], server.now()[..10]);
    assert!(!x.info("example.eu").has("domain:pw"));
}

fn a_held_transfer_says_why(store: Store) {
    let server = Server::with(store, "preset = 'eurid'\ndemo = true\npolicy.immediate_transfer = false");
    let code = "<authInfo><pw>demo-Domain-4hW8pR2v</pw></authInfo>";
    let request = own("domain-ext-2.3", "transfer", "<request><registrant>c04</registrant></request>");

    let held = as_in_frames(&server, "ClientY")
        .extended("domain", "transfer:request", "example.eu", code, &request)
        .is(1001);

    held.shaped_like_but_for(&["mapping"], "eurid/domain-transfer-pending-response");
    let asked = server.login_as_offered("ClientY").domain("transfer:query", "example.eu", "").ok();
    assert_eq!([asked.value("domain:acID"), asked.value("domain-ext:reason")], ["eurid.eu", "RANDOM CHECK"]);
}

fn a_delete_is_scheduled_quarantined_and_undone(store: Store) {
    let (server, mut x) = demo(store, "eurid");
    let schedule = "<schedule><delDate>2030-01-10T00:00:00Z</delDate></schedule>";

    delete(&mut x, "example.eu", "<cancel/>").refused(2304, "no delete");
    delete(&mut x, "example.eu", schedule).is(1001).shaped_like("eurid/domain-delete-scheduled-response");
    x.renew("example.eu", "<period unit='m'>6</period>").shaped_like("eurid/domain-renew-response");
    assert!(!x.info("example.eu").has("domain-ext:deletionDate"));
    delete(&mut x, "example.eu", schedule).is(1001);
    server.advance("9d");

    only_message(&mut x).shaped_like("eurid/poll-quarantined");
    server.advance("1d");
    server.act("/domains/example.eu/unsuspend");
    let info = x.info("example.eu");
    assert_eq!(info.value("domain-ext:deletionDate"), "2030-01-10T00:00:00.000Z");
    assert_eq!(
        (&*info.statuses(), info.value("domain-ext:availableDate")),
        ("ok", "2030-02-19T00:00:00.000Z")
    );
    let check = x.domain("check", "example.eu", "<name>free.eu</name><name>other.eu</name><name>é.eu</name>");
    assert_eq!(check.values("domain:reason"), ["quarantine", "registered"]);
    assert_eq!([check.value("domain-ext:name"), check.value("idn:unicode")], ["example.eu", "é.eu"]);
    delete(&mut x, "example.eu", "<cancel/>").ok();
    x.domain("delete", "example.eu", "").ok();
    server.advance("40d");
    only_message(&mut x).shaped_like("eurid/poll-released-from-quarantine");
}

fn each_notice_has_an_action_and_a_uuid(store: Store) {
    let (server, mut x) = demo(store, "eurid");
    let actions = [
        ("suspend example.eu", "suspended", "2110"),
        ("watermark example.eu", "watermark", "2600"),
        ("registration-limit example.eu", "watermark", "2620"),
        ("quarantine example.eu", "quarantined", "1700"),
        ("release-from-quarantine example.eu", "released-from-quarantine", "1720"),
        ("transfer-away expiring.eu", "transfer-away", "2306"),
    ];

    for (action, frame, code) in actions {
        server.cli(&format!("domain {action}")).ok();
        let notice = only_message(&mut x).shaped_like(&format!("eurid/poll-{frame}"));
        assert_eq!((notice.value("poll:code"), notice.id().len()), (code, 36));
    }

    server.account("ClientX", json!({"balance": "500.00", "threshold": "100.00"}));
    server.account("ClientX", json!({"balance": "99.00"}));
    x.ack("7").is(2303);
    assert_eq!(only_message(&mut x).summary(), "Watermark level reached: 100.00");
    let finance = x.command(&format!("<info>{}</info>", own("registrarFinance-1.0", "info", "")));
    assert_eq!(
        finance.shaped_like("eurid/finance-info-response").value("registrarFinance:accountBalance"),
        "99.00"
    );
}
