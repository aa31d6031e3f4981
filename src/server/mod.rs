//! A running sandbox: the TLS listener and its sessions, beside the admin API and the clock.

mod connection;
mod data_dir;
mod dispatch;
mod listener;
mod running;
mod seats;
mod session;
mod tls;

pub use self::{data_dir::Ready, running::Running};
