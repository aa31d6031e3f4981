//! `epp-sandbox presets`

use anyhow::{Context, Result};

use crate::app::presets::PRESETS;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  epp-sandbox presets\n  epp-sandbox presets switch > my-registry.toml")]
pub struct Args {
    /// Print this one, to read or to start your own from
    name: Option<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let Some(wanted) = &args.name else {
        for (name, text) in PRESETS {
            say!("{name:11} {}", text.lines().next().unwrap_or_default().trim_start_matches("# "));
        }
        return Ok(());
    };
    let names = || PRESETS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    let found = PRESETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
    say!(
        "{}",
        found.with_context(|| format!("there is no preset {wanted}; there are {}", names()))?.1.trim_end()
    );
    Ok(())
}
