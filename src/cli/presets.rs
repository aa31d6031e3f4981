//! `epp-sandbox presets`

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::terminal::Refused;
use crate::app::{
    config::Config,
    presets::{IN_FOLDER, PRESETS},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox presets
  epp-sandbox presets eurid --out my-registry
  epp-sandbox presets --check my-registry")]
pub struct Args {
    /// Print this one, to read or to start your own from
    name: Option<String>,
    /// Write it to preset.toml in this folder, for editing
    #[arg(long, value_name = "DIR", requires = "name")]
    out: Option<PathBuf>,
    /// Find the mistakes in a preset without serving it
    #[arg(long, value_name = "FILE|DIR", conflicts_with = "name")]
    check: Option<String>,
    /// Print the JSON Schema of the configuration, for editors
    #[arg(long, conflicts_with_all = ["name", "check"])]
    schema: bool,
}

pub fn run(args: &Args) -> Result<()> {
    match (&args.name, &args.check) {
        (Some(name), _) => return show(name, args.out.as_deref()),
        (_, Some(preset)) => {
            Config::of_preset(Some(preset)).context(Refused(format!("{preset} has mistakes")))?;
            say!("{preset} has no mistakes.");
        }
        _ if args.schema => say!("{:#}", Config::schema()),
        _ => {
            for (name, text) in PRESETS {
                say!("{name:17} {}", text.lines().next().unwrap_or_default().trim_start_matches("# "));
            }
        }
    }
    Ok(())
}

fn show(wanted: &str, out: Option<&Path>) -> Result<()> {
    let names = || PRESETS.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
    let found = PRESETS.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
    let (_, text) = found.with_context(|| format!("there is no preset {wanted}; there are {}", names()))?;
    let Some(folder) = out else {
        say!("{}", text.trim_end());
        return Ok(());
    };
    let path = folder.join(IN_FOLDER);
    let written =
        fs::create_dir_all(folder).and_then(|()| fs::File::create_new(&path)?.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot write {}", path.display()))?;
    say!("Wrote {}. Serve it with --preset {}.", path.display(), Path::new(".").join(folder).display());
    Ok(())
}
