//! A loopback relay to the tests' Postgres, which can stop answering as a lost network does.

use std::{
    io::{self, Read, Write},
    net::{Shutdown, TcpListener, TcpStream},
    sync::{Arc, Mutex},
};

use sqlx::{ConnectOptions, postgres::PgConnectOptions};

use super::Schema;

#[derive(Default)]
struct Links {
    is_silent: bool,
    /// Those accepted since `is_silent` was last set.
    open: Vec<TcpStream>,
    /// A connection stalls once it has passed this text on to Postgres.
    stall_after: Option<&'static str>,
    has_stalled: bool,
}

pub struct Relay {
    /// The schema's URL, through the relay.
    pub url: String,
    links: Arc<Mutex<Links>>,
}

impl Relay {
    pub fn to(schema: &Schema) -> Self {
        let options: PgConnectOptions = schema.url().parse().unwrap();
        let postgres = (options.get_host().to_owned(), options.get_port());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut url = options.host("127.0.0.1").port(listener.local_addr().unwrap().port()).to_url_lossy();
        url.set_query(schema.url().split_once('?').map(|(_, query)| query));
        let relay = Self { url: url.into(), links: Arc::default() };
        let shared = relay.links.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().map(Result::unwrap) {
                let mut links = shared.lock().unwrap();
                if !links.is_silent {
                    let server = TcpStream::connect(postgres.clone()).unwrap();
                    forward(&client, &server, Some(shared.clone()));
                    forward(&server, &client, None);
                }
                links.open.push(client);
            }
        });
        relay
    }

    /// Cuts the connections that are open. While silent, it accepts new ones and says nothing.
    pub fn set_silent(&self, is_silent: bool) {
        let mut links = self.links.lock().unwrap();
        links.is_silent = is_silent;
        links.open.drain(..).for_each(|link| drop(link.shutdown(Shutdown::Both)));
    }

    /// The next connection to send `text` gets no further, and stays open.
    pub fn stall_after(&self, text: &'static str) {
        self.links.lock().unwrap().stall_after = Some(text);
    }

    pub fn has_stalled(&self) -> bool {
        self.links.lock().unwrap().has_stalled
    }

    pub fn has_been_dialled(&self) -> bool {
        !self.links.lock().unwrap().open.is_empty()
    }
}

fn forward(from: &TcpStream, to: &TcpStream, links: Option<Arc<Mutex<Links>>>) {
    let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
    to.set_nodelay(true).unwrap();
    std::thread::spawn(move || {
        let mut buffer = vec![0; 1 << 16];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let stall = links.as_ref().and_then(|links| {
                let mut links = links.lock().unwrap();
                let text = links.stall_after?.as_bytes();
                let end = buffer[..length].windows(text.len()).position(|part| part == text)? + text.len();
                (links.stall_after, links.has_stalled) = (None, true);
                Some(end)
            });
            if to.write_all(&buffer[..stall.unwrap_or(length)]).is_err() {
                break;
            } else if stall.is_some() {
                let _ = io::copy(&mut from, &mut io::sink());
            }
        }
        let _ = to.shutdown(Shutdown::Both);
    });
}
