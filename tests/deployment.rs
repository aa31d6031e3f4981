//! The sandbox where people run it: old clients, poolers, proxies, and servers that stall.

use std::process::{Command, Stdio};

use crate::harness::*;

tests! {
    once: a_client_with_only_p256_connects [OpenSsl], servers_can_first_start_together_on_one_file;
}

fn a_client_with_only_p256_connects() {
    let handshake = |server: &Server| {
        let mut client = Command::new("openssl");
        client.args(["s_client", "-tls1_2", "-curves", "P-256", "-verify_return_error", "-connect", &server.dial.address, "-CAfile"]);
        Ran::from(client.arg(&server.dial.ca_file).stdin(Stdio::null())).ok()
    };
    let mut server = Server::start(Store::Sqlite);
    assert_has(handshake(&server), "Server public key is 256 bit");

    // A data directory from the first release has a CA on P-384, which its clients go on trusting.
    let key = rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P384_SHA384).unwrap();
    let mut authority = rcgen::CertificateParams::default();
    authority.distinguished_name.push(rcgen::DnType::CommonName, "epp-sandbox CA");
    authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Constrained(0));
    let old = authority.self_signed(&key).unwrap().pem();
    server.setup.write(".epp-sandbox/ca-key.pem", key.serialize_pem());
    server.setup.write(".epp-sandbox/ca.pem", &old);
    server.restart();
    assert_eq!(server.setup.read(".epp-sandbox/ca.pem"), old);
    assert_has(handshake(&server), "Server public key is 256 bit");
}

fn servers_can_first_start_together_on_one_file() {
    for _ in 0..3 {
        let shared = tempfile::tempdir().unwrap();
        let config = format!("demo = true\ndatabase = 'sqlite:{}'", shared.path().join("shared.sqlite").display());
        let start = || Server::with(Store::Sqlite, &config);
        let servers = std::thread::scope(|scope| [(); 3].map(|()| scope.spawn(start)).map(|thread| thread.join().unwrap()));
        servers[0].x().create("new.example", "").ok();
        assert_eq!(items(&servers[2].all("/domains")).len(), 5);
    }
}
