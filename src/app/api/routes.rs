//! The routes that list, make and delete registries.

use std::sync::{Arc, Mutex, PoisonError};

use axum::http::Method;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::sync::OnceCell;

use super::{
    addresses::Reached,
    catalog::{Catalog, Mounted},
};
use crate::{
    admin::{
        call::Call,
        problem::{Problem, Result},
        route::Route,
    },
    app::{
        data_dir::Addresses, presets, registries::plan::Plan, registry_name::RegistryName, settings::Settings,
    },
    model::value::{
        name::Zone,
        page::Page,
        time::{Span, Time},
    },
    registry::Idempotency,
};

const KEYS_KEPT: usize = 1000;

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "must be a preset's name, or a list of them")]
#[schemars(inline)]
enum Presets {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewRegistry {
    /// Made up, if left out.
    name: Option<RegistryName>,
    /// A built-in preset. A list of them makes several registries with one clock.
    preset: Option<Presets>,
    /// The text of a configuration file. It cannot name a file, a database or an address.
    config: Option<String>,
    /// Load the demo's objects.
    demo: Option<bool>,
    /// How long it lives, in real time, unless it is deleted before. It is the server's setting, if left out.
    ttl: Option<Span>,
}

#[derive(Clone, Serialize, JsonSchema)]
#[schemars(rename = "Registry")]
struct RegistryView {
    name: String,
    /// Where it has several `registries`, `epp` is the first one's.
    #[serde(flatten)]
    addresses: Addresses,
    preset: Option<String>,
    zones: Vec<Zone>,
    /// It was made by a call, and has a clock of its own.
    private: bool,
    /// When a private one is removed, in real time.
    expires_at: Option<Time>,
    /// What it consists of, as in `ready.json`. Where a private one has several, each is also listed as `NAME.PART`.
    registries: IndexMap<String, Addresses>,
}

fn view(catalog: &Catalog, call: &Call, mounted: &Mounted, name: &str) -> RegistryView {
    let reached = Reached { admin: catalog.admin, authority: call.authority.clone() };
    let members = &mounted.group.members;
    let one = members.iter().find(|it| it.name == name);
    let meant = || members.iter().filter(|it| one.is_none() || it.name == name);
    RegistryView {
        name: name.to_owned(),
        addresses: reached.addresses(name, one.unwrap_or(&members[0])),
        preset: one.and_then(|it| it.preset.clone()),
        zones: meant().flat_map(|it| Vec::from_iter(it.registry().policy().zones.keys().cloned())).collect(),
        private: mounted.expires_at.is_some(),
        expires_at: mounted.expires_at,
        registries: meant().map(|it| (it.short_name.to_string(), reached.addresses(&it.name, it))).collect(),
    }
}

fn plan(
    name: &RegistryName,
    rdap: bool,
    NewRegistry { preset, config, demo, .. }: NewRegistry,
) -> Result<Plan> {
    let presets = match preset {
        Some(Presets::One(preset)) => vec![preset],
        Some(Presets::Several(presets)) => presets,
        None => Vec::new(),
    };
    for preset in &presets {
        presets::read(preset, None).map_err(|why| Problem::invalid("preset", format!("{why:#}")))?;
    }
    let field = if config.is_some() { "config" } else { "preset" };
    let invalid = |error: anyhow::Error| Problem::invalid(field, format!("{error:#}"));
    let text = config.unwrap_or_default();
    let mut settings =
        Settings::parse_private(text.trim_start_matches('\u{feff}'), &presets).map_err(invalid)?;
    settings.configs().for_each(|config| config.demo = demo.unwrap_or(config.demo));
    settings.configs().for_each(|config| config.rdap |= rdap);
    settings.server.database = Some("memory".into());
    Plan::new(settings, Some(name)).map_err(invalid)
}

async fn create(catalog: &Arc<Catalog>, call: &Call, new: NewRegistry) -> Result<RegistryView> {
    let ttl = new.ttl.unwrap_or(catalog.settings.ttl);
    if ttl.is_zero() {
        return Err(Problem::invalid("ttl", "must be longer than zero"));
    }
    let name = match new.name.clone() {
        Some(name) => name,
        None => format!("private-{}", hex::encode(rand::random::<[u8; 6]>()))
            .parse()
            .map_err(|_| Problem::panicked())?,
    };
    let (own, rdap) = (name.clone(), catalog.configured.group.members.iter().any(|it| it.rdap));
    // Reading a large text would otherwise hold up a thread that answers commands.
    let plan = tokio::task::spawn_blocking(move || plan(&own, rdap, new))
        .await
        .map_err(|_| Problem::panicked())??;
    Ok(view(catalog, call, &*catalog.create(&name, plan, ttl).await?, &name))
}

type FirstAnswer = (String, Arc<OnceCell<RegistryView>>);

/// The first answers to the latest idempotency keys. Like private registries, they end with the server.
#[derive(Default)]
struct Answers(Mutex<IndexMap<String, FirstAnswer>>);

impl Answers {
    async fn once(
        &self,
        call: &Call,
        work: impl Future<Output = Result<RegistryView>>,
    ) -> Result<RegistryView> {
        let Some(Idempotency { key, fingerprint }) = call.key.clone() else { return work.await };
        let (first, answer) = {
            let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if answers.len() == KEYS_KEPT && !answers.contains_key(&key) {
                answers.shift_remove_index(0);
            }
            answers.entry(key).or_insert_with(|| (fingerprint.clone(), Arc::default())).clone()
        };
        if first != fingerprint {
            return Err(Problem::invalid(
                "Idempotency-Key",
                "this key was first used for a different request",
            ));
        }
        answer.get_or_try_init(|| work).await.cloned()
    }
}

pub fn routes(catalog: &Arc<Catalog>) -> Vec<Route> {
    let (listing, reading) = (catalog.clone(), catalog.clone());
    let making = (catalog.clone(), Arc::new(Answers::default()));
    let deleting = making.clone();
    vec![
        Route::json(
            Method::GET,
            "/registries",
            "List the registries, the configured ones first",
            move |call| {
                let all = listing.all();
                let views = all.iter().flat_map(|it| it.names().map(|name| view(&listing, &call, it, name)));
                std::future::ready(Ok(Page { items: views.collect(), next: None }))
            },
        ),
        Route::typed(
            Method::POST,
            "/registries",
            "Make a private registry in memory, with its own port and clock",
            move |call, new: NewRegistry| {
                let (catalog, answers) = making.clone();
                async move { answers.once(&call, create(&catalog, &call, new)).await }
            },
        )
        .created()
        .example(json!({"preset": "verisign", "demo": true, "ttl": "10m"})),
        Route::json(
            Method::GET,
            "/registries/{name}",
            "Read a registry's addresses and zones",
            move |call| {
                std::future::ready(
                    reading.find(&call.param.1).map(|(it, name)| view(&reading, &call, &it, &name)),
                )
            },
        ),
        Route::json(Method::DELETE, "/registries/{name}", "Delete a private registry", move |call| {
            let (catalog, answers) = deleting.clone();
            async move {
                let delete = async {
                    let (mounted, name) = catalog.delete(&call.param.1).await?;
                    Ok(view(&catalog, &call, &mounted, &name))
                };
                answers.once(&call, delete).await
            }
        }),
    ]
}
