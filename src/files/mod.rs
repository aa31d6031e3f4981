//! What users save: encodings, fixtures and CSV portfolios.

pub mod fixtures;
pub mod portfolio;
pub mod saved;
