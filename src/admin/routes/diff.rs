//! Comparing a registrar's own list of domains with the registry.

use axum::http::Method;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::load::{read_file, refusal};
use crate::{
    admin::{
        call::{Call, Plain},
        problem::{Problem, Result},
        route::{Intake, Route},
    },
    files::portfolio::{DateOrder, Hints, ReadReport},
    lab::{
        diff::{self, Difference},
        input::whole,
    },
    model::{
        draft::DomainDraft,
        value::{name::Zone, text::ClientId},
    },
    registry::Registry,
};

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Export {
    registrar: ClientId,
    /// The file's name, for errors.
    name: Option<Plain>,
    /// `HEADING=FIELD`: what a column is. It may be repeated.
    #[serde(rename = "column")]
    _column: Option<String>,
    date_order: Option<DateOrder>,
    /// The sheet to read, in a workbook where several list domains.
    sheet: Option<Plain>,
    /// Only the domains in this zone, on both sides. It may be repeated.
    #[serde(rename = "zone")]
    _zone: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Compared")]
pub struct Compared<D> {
    /// How many of the file's domains were compared.
    pub domains: usize,
    pub differences: Vec<D>,
    #[serde(flatten)]
    pub reading: ReadReport,
}

/// What a request asks to compare.
pub struct Comparison {
    pub registrar: ClientId,
    pub zones: Vec<Zone>,
    pub reading: ReadReport,
}

impl Comparison {
    /// Also gives the file's rows in the zones that were asked for. `serves` says which zones there are.
    pub async fn read(call: &mut Call, serves: impl Fn(&Zone) -> bool) -> Result<(Self, Vec<DomainDraft>)> {
        let columns = call.take_parsed("column")?;
        let zone = |text: &String| match Zone::forgiving(text) {
            Ok(zone) if serves(&zone) => Ok(zone),
            Ok(zone) => Err(Problem::invalid("zone", format!("{zone} is not served here"))),
            Err(why) => Err(Problem::invalid("zone", why)),
        };
        let zones = call.take_repeated("zone").iter().map(zone).collect::<Result<Vec<_>>>()?;
        let Export { registrar, name, date_order, sheet, .. } = call.params()?;
        let name = name.map_or("portfolio.csv".to_owned(), |name| name.0);
        let hints =
            Hints { registrar: Some(registrar.clone()), columns, date_order, sheet: sheet.map(|it| it.0) };
        let (file, reading) = read_file(&name, call.body.clone(), hints).await?;
        if reading.columns.is_empty() && file.flaws.0.is_empty() {
            return Err(Problem::invalid(name, "must be a CSV file or a workbook"));
        } else if !file.flaws.0.is_empty() {
            let mut flaws = file.flaws;
            for problem in &mut flaws.0 {
                problem.remedy.take_if(|remedy| remedy.starts_with("--skip"));
            }
            return Err(refusal(&name, flaws, reading));
        }
        let mut rows = file.fixtures.domains;
        rows.retain(|row| diff::is_among(&row.name, &zones));
        Ok((Self { registrar, zones, reading }, rows))
    }

    /// Gives the number of rows that were compared, and the differences.
    pub async fn run(
        &self,
        registry: &Registry,
        mut rows: Vec<DomainDraft>,
    ) -> Result<(usize, Vec<Difference>)> {
        let Self { registrar, zones, reading } = self;
        // As in a load, a row is this registrar's unless it names another of the sandbox's.
        let known = registry.registrars("", usize::MAX).await?.items;
        rows.retain(|row| row.registrar == *registrar || known.iter().all(|it| it.id != row.registrar));
        Ok((rows.len(), diff::compare(registry, registrar, zones, rows, reading).await?))
    }
}

async fn compare(mut call: Call) -> Result<Compared<Difference>> {
    let (registry, policy) = (call.engine.registry.clone(), call.engine.registry.policy());
    let (comparison, rows) = Comparison::read(&mut call, |zone| policy.zones.contains_key(zone)).await?;
    let known = registry.registrar(&comparison.registrar).await;
    known.map_err(|error| error.map_refusal(|it| it.field("registrar")))?;
    let (domains, differences) = comparison.run(&registry, rows).await?;
    Ok(Compared { domains, differences, reading: comparison.reading })
}

pub fn routes() -> Vec<Route> {
    let compare =
        Route::json(Method::POST, "/diff", "Compare a registrar's CSV export with the registry", compare);
    vec![Route {
        params: Some(whole::<Export>()),
        body: Some(std::sync::Arc::new(
            |_: &mut _| schemars::json_schema!({"type": "string", "description": "The file, as it is."}),
        )),
        intake: Intake::File,
        ..compare
    }]
}
