//! What users save: encodings, fixtures, portfolios, lists of labels, logs, workbooks and scenarios.

pub mod fixtures;
pub mod lists;
pub mod log;
pub mod portfolio;
pub mod saved;
pub mod scenario;
mod workbook;
