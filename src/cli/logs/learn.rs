//! `epp-sandbox learn`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::compare::progress;
use crate::{
    app::{logs::learn::learn, presets::PRESETS},
    cli::terminal::printable,
    files::log::{Content, Source},
};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  epp-sandbox learn epp.log --out mine.toml
  epp-sandbox learn logs/ --preset verisign --out mine.toml")]
pub struct Args {
    /// Files, gzip files, folders, or - for standard input
    #[arg(required = true, value_name = "LOG")]
    paths: Vec<PathBuf>,
    /// Where the preset is written
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The preset to start from [default: plain EPP]
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<String>,
}

/// The learned file names it, and a path there is taken from that file's own folder.
fn base(preset: &str, out: &Path) -> Result<String> {
    let is_built_in = PRESETS.iter().any(|(name, _)| name.eq_ignore_ascii_case(preset));
    let is_here = out.parent().is_none_or(|folder| folder.as_os_str().is_empty() || folder == Path::new("."));
    Ok(if is_built_in || is_here {
        preset.to_owned()
    } else {
        std::path::absolute(preset)?.display().to_string()
    })
}

pub fn run(Args { paths, out, preset }: &Args) -> Result<()> {
    let (mut sources, mut copy) = (Source::list(paths)?, tempfile::NamedTempFile::new()?);
    let is_out =
        |path: &Path| path.canonicalize().is_ok_and(|path| out.canonicalize().is_ok_and(|out| out == path));
    let inputs = paths.iter().map(|it| &**it).chain(preset.iter().map(Path::new));
    anyhow::ensure!(
        !inputs.into_iter().any(is_out),
        "--out would overwrite {}, which is being read",
        out.display()
    );
    for source in sources.iter_mut().filter(|it| matches!(it.content, Content::StandardInput)) {
        std::io::copy(&mut std::io::stdin(), &mut copy).context("cannot read standard input")?;
        source.content = Content::File(copy.path().to_owned());
    }
    let base = preset.as_deref().map(|preset| base(preset, out)).transpose()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let learned = runtime.block_on(learn(&sources, base.as_deref(), progress()))?;
    std::fs::write(out, &learned.toml).with_context(|| format!("cannot write {}", out.display()))?;
    learned.report.log.damage.iter().for_each(|why| eprintln!("warning: {}", printable(why)));
    say!("Wrote {}. {}", out.display(), learned.report.summary);
    if !learned.report.differences.is_empty() {
        say!("What it could not explain is listed at its end, and `compare` shows the frames.");
    }
    Ok(())
}
