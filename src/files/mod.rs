//! What users save: encodings, fixtures, CSV portfolios and scenarios.

pub mod fixtures;
pub mod portfolio;
pub mod saved;
pub mod scenario;
