//! `epp-sandbox matrix`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::{
    conformance::{Report, matrix_html, matrix_markdown},
    files::saved,
};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  epp-sandbox matrix reports/* --html matrix.html")]
pub struct Args {
    /// The report folders of `epp-sandbox test`, or their report.json files
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Also write the table as a page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

fn read(path: &Path) -> Result<Report> {
    let file = if path.is_dir() { path.join("report.json") } else { path.to_owned() };
    let read = || anyhow::Ok(saved::from_json(&saved::decode(&std::fs::read(&file)?)?)?);
    read().with_context(|| format!("cannot read {}", file.display()))
}

pub fn run(args: &Args) -> Result<()> {
    let reports = args.reports.iter().map(|path| read(path)).collect::<Result<Vec<_>>>()?;
    if let Some(file) = &args.html {
        std::fs::write(file, matrix_html(&reports))
            .with_context(|| format!("cannot write {}", file.display()))?;
    }
    say!("{}", matrix_markdown(&reports).trim_end());
    Ok(())
}
