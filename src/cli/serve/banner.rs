//! What `serve` prints once it is ready.
//!
//! Output is often kept as a log, so it has no password but a published one, and no token. The
//! console's link has a code that works once.

use crate::{
    admin::client::escape,
    app::{Running, config::Config, settings::Settings},
    model::registrar::NewRegistrar,
};

pub fn banner(running: &Running, Settings { server, registries, .. }: &Settings) -> String {
    let (ready, first, is_alone) = (&running.ready, &registries[0], registries.len() == 1);
    let dir = quoted(std::path::absolute(&server.data_dir).unwrap_or_default().display().to_string());
    let (registrar, password) = login(&first.config);
    let (what, path, body) = first_call(&first.config, registrar);
    let (imitating, epp, store) = match &first.config.preset {
        _ if !is_alone => {
            (format!(", with {} registries", registries.len()), table(running), stores(running))
        }
        preset => {
            let plain = ready.epp_plain.as_ref().map(|plain| format!(", and {plain} (no TLS)"));
            (
                preset.as_ref().map(|preset| format!(", imitating {preset}")).unwrap_or_default(),
                format!("  EPP        {} (TLS){}", ready.epp, plain.unwrap_or_default()),
                running.registries()[0].store.clone(),
            )
        }
    };
    let (base, mut flags) = match ready.registries.get(&*first.name).filter(|_| !is_alone) {
        Some(addresses) => (&addresses.admin, format!(" --registry {}", first.name)),
        None => (&ready.admin, String::new()),
    };
    if server.data_dir != <Config>::default().data_dir {
        flags += &format!(" --data-dir {dir}");
    }
    format!(
        "epp-sandbox {version} is ready{imitating}

{epp}
  CA file    {ca}
  Login      {registrar} / {password}
  Admin API  {admin}/api/v1
  Console    {admin}/#code={code}{rdap}
  Store      {store}

{what}, and then poll for it:

  curl -X POST -H \"Authorization: Bearer $(cat {dir}/admin-token)\" {base}/api/v1{path}{body}
  {program} poll --registrar {registrar}{flags}
",
        version = env!("CARGO_PKG_VERSION"),
        ca = ready.ca_file.display(),
        admin = ready.admin,
        rdap = ready.rdap.as_ref().map(|url| format!("\n  RDAP       {url}")).unwrap_or_default(),
        code = escape(&running.sign_in_code),
        program = std::env::args_os().next().unwrap_or_default().display(),
    )
}

/// For a shell.
fn quoted(path: String) -> String {
    match path.contains(|c: char| !c.is_alphanumeric() && !"/._-".contains(c)) {
        true => format!("'{}'", path.replace('\'', "'\\''")),
        false => path,
    }
}

fn login(config: &Config) -> (&str, &str) {
    let Some(first) = config.registrars.first() else { return ("REGISTRAR", "its password") };
    let is_published =
        NewRegistrar::defaults().iter().any(|it| it.id == first.id && it.password == first.password);
    (&first.id, if is_published { first.password.reveal() } else { "its configured password" })
}

/// What it does, its path, and its body as curl takes it.
fn first_call(config: &Config, registrar: &str) -> (&'static str, String, String) {
    let policy = config.policy();
    let shown = config.demo_data.as_ref().filter(|_| config.demo).and_then(|data| data.domains.first());
    let domain = shown.map_or_else(|| format!("domain.{}", policy.usual_zone()), |it| it.name.to_string());
    match config.demo {
        // This registry may tell of neither a lock nor a create.
        _ if !policy.registry.change_polls => (
            "Queue a message",
            format!("/registrars/{}/messages", escape(registrar)),
            r#" -d '{"text":"Hello"}'"#.into(),
        ),
        true => ("Lock a domain for a URS case", format!("/domains/{domain}/urs-lock"), String::new()),
        false => (
            "Create a domain",
            "/domains".to_owned(),
            format!(" -d '{}'", serde_json::json!({"name": domain, "registrar": registrar})),
        ),
    }
}

fn table(running: &Running) -> String {
    let width = running.registries().iter().map(|it| it.name.len()).fold("Admin API".len(), usize::max);
    let mut lines = format!("  {:width$}  {:21}  Zones\n", "Registry", "EPP (TLS)");
    for (served, addresses) in running.registries().iter().zip(running.ready.registries.values()) {
        let policy = served.registry().policy();
        let zones: Vec<&str> = policy.zones.keys().map(|zone| &**zone).collect();
        let plain =
            addresses.epp_plain.as_ref().map(|plain| format!(" (no TLS at {plain})")).unwrap_or_default();
        lines += &format!("  {:width$}  {:21}  {}{plain}\n", served.name, addresses.epp, zones.join(", "));
    }
    lines
}

fn stores(running: &Running) -> String {
    let each: Vec<String> =
        running.registries().iter().map(|it| format!("{}: {}", it.name, it.store)).collect();
    each.join("\n             ")
}
