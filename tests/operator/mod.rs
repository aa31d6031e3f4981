//! What an operator does, by HTTP, the command line and the Rust API.

mod actions;
mod admin;
mod auth_info;
mod cli;
mod embedding;
mod files;
mod lapsed;
mod optional_fields;
mod portfolio_columns;
mod portfolio_encodings;
mod portfolio_rows;
mod portfolio_zones;
mod portfolios;
mod served_fixtures;
mod state;
mod wording;
mod workbooks;

pub fn tests() -> Vec<crate::harness::Test> {
    [
        actions::tests(),
        admin::tests(),
        auth_info::tests(),
        cli::tests(),
        embedding::tests(),
        files::tests(),
        lapsed::tests(),
        portfolio_columns::tests(),
        portfolio_encodings::tests(),
        portfolio_rows::tests(),
        portfolio_zones::tests(),
        optional_fields::tests(),
        portfolios::tests(),
        served_fixtures::tests(),
        state::tests(),
        workbooks::tests(),
        wording::tests(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
