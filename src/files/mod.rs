//! What users save: encodings, fixtures, portfolios, workbooks and scenarios.

pub mod fixtures;
pub mod log;
pub mod portfolio;
pub mod saved;
pub mod scenario;
mod workbook;
