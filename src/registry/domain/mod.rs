//! Operations that only domains have.

mod create;
mod delegation;
mod renew;
mod restore;
mod review;
mod update;
mod urs;
