//! The part of XML Schema that EPP commands use, as tables, and the check of a tree against them.

mod complex;
mod repair;
mod simple;

pub use self::{
    complex::{ANYTHING, Attribute, EMPTY, MIXED, Particle, Type, Use, imported, one, optional, repeated},
    simple::{MANY, Simple, split_zone},
};
