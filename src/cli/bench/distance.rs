//! Writers side by side, with Postgres some way off.

use std::{
    io::{Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    time::Duration,
};

use anyhow::{Result, bail};

use super::{
    load::{Worker, Workload, measure},
    target::Target,
};
use crate::store::Location;

const REGISTRARS: usize = 8;

pub fn run(database: &str, round_trip: Duration, time: Duration) -> Result<()> {
    let Ok(Location::Postgres(options, _)) = database.parse() else {
        bail!("--distance needs a Postgres --database")
    };
    let port = relay((options.get_host().to_owned(), options.get_port()), round_trip / 2)?;
    let far =
        format!("{database}{}host=127.0.0.1&port={port}", if database.contains('?') { '&' } else { '?' });
    let servers = [Target::start(Some(&far), None)?, Target::start(Some(&far), None)?];
    say!("Creates that share two name servers, with Postgres {} ms away:", round_trip.as_millis());
    let mut alone = None;
    for (registrars, used) in [(1, 1), (REGISTRARS, 1), (REGISTRARS, 2)] {
        let worker =
            |number| Worker::new(&servers[number % used], &format!("far{registrars}-{used}-{number}"));
        let mut workers = (0..registrars).map(worker).collect::<Result<Vec<_>>>()?;
        if let (Some(first), None) = (workers.first_mut(), alone) {
            first.create_name_servers()?;
        }
        // Each connection to Postgres is opened, and prepares its statements, on its first use.
        measure(&mut workers, Workload::CreateDelegated, time / 4)?;
        let rate = measure(&mut workers, Workload::CreateDelegated, time)?.rate();
        let ratio = rate / *alone.get_or_insert(rate);
        say!("  registrars {registrars}, servers {used}: {rate:.0} a second, {ratio:.2} times one session");
    }
    Ok(())
}

/// Listens on loopback, and holds back what passes in each direction. Gives its port.
fn relay(postgres: (String, u16), delay: Duration) -> Result<u16> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let port = listener.local_addr()?.port();
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            // The server reports a connection that is closed on it.
            let _ = TcpStream::connect(&postgres).and_then(|server| {
                forward(client.try_clone()?, server.try_clone()?, delay)?;
                forward(server, client, delay)
            });
        }
    });
    Ok(port)
}

fn forward(mut from: TcpStream, mut to: TcpStream, delay: Duration) -> std::io::Result<()> {
    to.set_nodelay(true)?;
    std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            std::thread::sleep(delay);
            if to.write_all(&buffer[..length]).is_err() {
                break;
            }
        }
        let _ = to.shutdown(Shutdown::Both);
    });
    Ok(())
}
