//! Loading a fixture file or a portfolio, and saying all that was made up or passed over.

use std::collections::BTreeMap;

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{
    admin::{
        call::{Call, Plain},
        problem::{More, Problem, Result},
        route::{Intake, Route},
    },
    files::{
        fixtures,
        portfolio::{DateOrder, Hints, ReadReport},
    },
    lab::input::whole,
    model::{
        draft::{FixtureFile, Fixtures},
        file_problem::FileProblems,
        value::{
            name::Zone,
            refusal::{Code, Refusal},
            text::ClientId,
        },
        zone_policy::ZonePolicy,
    },
    registry::{Idempotency, LoadOptions, Loaded, Registry},
};

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
struct Params {
    /// The file's name, for errors. Its ending tells CSV, TOML and JSON apart.
    name: Option<Plain>,
    /// The sponsor of each domain in a CSV file whose row names none of this server's registrars.
    registrar: Option<ClientId>,
    /// `HEADING=FIELD`: what a column of a CSV file is. It may be repeated.
    #[serde(rename = "column")]
    _column: Option<String>,
    date_order: Option<DateOrder>,
    /// The sheet to read, in a workbook where several list domains.
    sheet: Option<Plain>,
    /// Serve each zone that the file's domains need.
    add_zones: bool,
    /// Load the good rows, and list the others.
    skip_bad_rows: bool,
    /// Answer as a load would, and change nothing.
    dry_run: bool,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Loaded")]
pub struct Summary {
    registrars: usize,
    contacts: usize,
    hosts: usize,
    domains: usize,
    #[serde(flatten)]
    pub reading: ReadReport,
    /// How many values and objects of each kind were made up.
    made_up: BTreeMap<&'static str, usize>,
    /// How many domains were `renewed` or `deleted`, since their expiry had passed.
    lapsed: BTreeMap<&'static str, usize>,
    zones_added: Vec<Zone>,
    /// Why rows were left out.
    skipped: FileProblems,
    dry_run: bool,
}

/// For each object in its order: 0 for a contact, 1 for a host or 2 for a domain, and what it lacks.
fn gaps(file: &FixtureFile) -> Vec<(usize, [bool; 3])> {
    let Fixtures { contacts, hosts, domains, .. } = &file.fixtures;
    let others = [(0, contacts.len()), (1, hosts.len())]
        .into_iter()
        .flat_map(|(kind, count)| vec![(kind, [false; 3]); count]);
    let lacks = domains.iter().map(|it| {
        [it.expires_at.is_none(), it.created_at.is_none(), it.auth_info.is_none()]
            .map(|lacks| lacks && it.is_established)
    });
    others.chain(lacks.map(|lacks| (2, lacks))).collect()
}

pub(super) async fn read_file(
    name: &str,
    body: bytes::Bytes,
    hints: Hints,
) -> Result<(FixtureFile, ReadReport)> {
    let file_name = name.to_owned();
    // Reading a large file would otherwise hold up a thread that answers commands.
    let parsed = tokio::task::spawn_blocking(move || fixtures::parse(&file_name, &body, &hints)).await;
    parsed.map_err(|_| Problem::panicked())?.map_err(|error| {
        let mut problem = Problem::invalid(name, &error);
        problem.field = error.field;
        problem
    })
}

/// What a request asks to load.
pub struct Upload {
    name: String,
    sponsor: Option<ClientId>,
    reading: ReadReport,
    pub options: LoadOptions,
}

/// How many of a file's objects were loaded, and what else the load did.
#[derive(Default)]
pub struct Counted {
    registrars: usize,
    contacts: usize,
    hosts: usize,
    pub domains: usize,
    /// The expiries, creation dates and auth codes that were made up.
    lacks: [usize; 3],
    pub loaded: Loaded,
}

impl Counted {
    pub async fn load(
        registry: &Registry,
        file: FixtureFile,
        options: LoadOptions,
        key: Option<Idempotency>,
    ) -> Result<Self> {
        let (gaps, registrars) = (gaps(&file), file.fixtures.registrars.len());
        let loaded = registry.load(file, options, key).await?;
        let kept =
            || gaps.iter().enumerate().filter(|(place, _)| !loaded.refused.contains(place)).map(|(_, it)| it);
        let [contacts, hosts, domains] =
            [0, 1, 2].map(|wanted| kept().filter(|(kind, _)| *kind == wanted).count());
        let lacks = [0, 1, 2].map(|at| kept().filter(|(_, lacks)| lacks[at]).count());
        Ok(Self { registrars, contacts, hosts, domains, lacks, loaded })
    }

    /// Adds the load of another part of the same file. Each part has all of the file's registrars.
    pub fn add(&mut self, other: Self) {
        self.registrars = self.registrars.max(other.registrars);
        self.contacts += other.contacts;
        self.hosts += other.hosts;
        self.domains += other.domains;
        self.lacks = [0, 1, 2].map(|at| self.lacks[at] + other.lacks[at]);
        self.loaded.add(other.loaded);
    }
}

impl Upload {
    pub async fn read(call: &mut Call) -> Result<(Self, FixtureFile)> {
        let columns = call.take_parsed("column")?;
        let Params { name, registrar, date_order, sheet, add_zones, skip_bad_rows, dry_run, .. } =
            call.params()?;
        let name = name.map_or("fixtures".to_owned(), |name| name.0);
        let hints = Hints { registrar, columns, date_order, sheet: sheet.map(|it| it.0) };
        let (file, reading) = read_file(&name, std::mem::take(&mut call.body), hints).await?;
        let options = LoadOptions { add_zones, skip_bad_rows, dry_run };
        Ok((Self { name, sponsor: file.sponsor.clone(), reading, options }, file))
    }

    /// The answer, or the refusal if the load has failed. `defaults` are the rules that a new zone gets.
    pub fn conclude(self, counted: Counted, defaults: &ZonePolicy) -> Result<Summary> {
        let Self { name, sponsor, mut reading, options } = self;
        let Counted { registrars, contacts, hosts, domains, lacks, loaded } = counted;
        if loaded.has_failed {
            return Err(refusal(&name, loaded.flaws, reading));
        }
        let [expiries, creation_dates, auth_info] = lacks;
        let made_up = [
            ("expiries", expiries),
            ("creation_dates", creation_dates),
            ("auth_codes", auth_info),
            ("hosts", loaded.hosts),
            ("contacts", loaded.contacts),
        ];
        let counts: Vec<String> = made_up
            .iter()
            .filter(|(_, count)| *count > 0)
            .map(|(what, count)| format!("{}: {count}", what.replace('_', " ")))
            .collect();
        reading.notes.extend((!counts.is_empty()).then(|| format!("Made up: {}.", counts.join(", "))));
        note_strangers(&mut reading, &loaded, sponsor.as_ref());
        reading.notes.extend(loaded.notes(defaults));
        Ok(Summary {
            registrars,
            contacts: contacts + loaded.contacts,
            hosts: hosts + loaded.hosts,
            domains,
            reading,
            made_up: made_up.into(),
            lapsed: [("renewed", loaded.renewed.count), ("deleted", loaded.deleted.count)].into(),
            zones_added: loaded.zones,
            skipped: loaded.flaws,
            dry_run: options.dry_run,
        })
    }
}

async fn load(mut call: Call) -> Result<Summary> {
    let (upload, file) = Upload::read(&mut call).await?;
    let registry = &call.engine.registry;
    let counted = Counted::load(registry, file, upload.options, call.key).await?;
    upload.conclude(counted, &registry.policy().defaults)
}

fn note_strangers(reading: &mut ReadReport, loaded: &Loaded, sponsor: Option<&ClientId>) {
    if let Some(sponsor) = sponsor.filter(|_| !loaded.strangers.is_empty()) {
        let (names, count): (Vec<&str>, usize) =
            (loaded.strangers.keys().take(5).map(|id| &**id).collect(), loaded.strangers.values().sum());
        *reading.not_applied.entry("registrars").or_default() += count;
        reading.notes.push(format!(
            "Loaded for {sponsor}, since their registrar is not one here ({}): {count}.",
            names.join(", ")
        ));
    }
}

pub(super) fn refusal(name: &str, flaws: FileProblems, reading: ReadReport) -> Problem {
    let first = flaws.0.first();
    let code = first.and_then(|problem| Code::from_repr(problem.epp_code?));
    let (field, detail) = (first.and_then(|problem| problem.field.clone()), flaws.told_of(name));
    let mut problem = match code {
        Some(code) => Refusal { field: field.clone(), ..code.because("") }.into(),
        None => Problem::invalid(name, ""),
    };
    (problem.field, problem.detail) = (field, detail);
    problem.more = Some(Box::new(More { causes: flaws, columns: reading.columns }));
    problem
}

pub fn routes() -> Vec<Route> {
    let load = Route::json(
        Method::POST,
        "/fixtures",
        "Load a TOML, JSON, CSV, xlsx or ODS file, all or nothing",
        load,
    )
    .example(
        json!({"domains": [{"name": "old.example", "registrar": "ClientX", "expires_at": "in 3 days"}]}),
    );
    vec![Route {
        params: Some(whole::<Params>()),
        body: Some(whole::<Fixtures>()),
        intake: Intake::File,
        ..load
    }]
}
