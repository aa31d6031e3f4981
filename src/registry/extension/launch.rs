//! What a launch phase asks of a create and answers to a check (RFC 8334 §3.1, §3.3).

use ring::digest::{SHA256, digest};

use crate::{
    model::{
        command::Query,
        extension::launch::{
            Claims, ClaimsCheck, LAUNCH, LaunchCreate, LaunchInfo, LaunchPhase, LaunchStatus, Marks,
            PhaseKind,
        },
        object::domain::DomainData,
        outcome::Outcome,
        policy::Policy,
        value::{
            name::DomainName,
            refusal::{Code, Refusal, Rule},
            status::Status,
            time::Time,
        },
        zone_policy::ZonePolicy,
    },
    registry::{
        error::Result,
        flow::Flow,
        handle::Registry,
        hooks::points::{DomainCreate, QueryContext},
    },
};

pub fn before_check(registry: &Registry, context: &mut QueryContext<'_>) -> Result<Option<Outcome>, Refusal> {
    let Query::Check { names, .. } = context.query else { return Ok(None) };
    if let Some(ClaimsCheck(phase)) = context.extensions.get() {
        registry.permit_check_of(names.len())?;
        context.response.set(claims(phase.as_ref(), names, &registry.policy())?);
        return Ok(Some(Outcome::Done));
    } else if let Some(phase) = context.extensions.get() {
        require_phase(phase, names.iter(), &registry.policy())?;
    }
    Ok(None)
}

/// The info of a registration, which names its phase and no application.
pub async fn after_info(
    registry: &Registry,
    context: &mut QueryContext<'_>,
    outcome: &Outcome,
) -> Result<()> {
    let (Outcome::Info(info, _), Some(asked)) = (outcome, context.extensions.get()) else { return Ok(()) };
    let phase: LaunchPhase = info.extension_data.get().unwrap_or_default();
    phase.require(asked)?;
    let is_held = info.statuses.contains(&Status::PendingCreate);
    let status = if is_held { LaunchStatus::PendingAllocation } else { LaunchStatus::Allocated };
    context.response.set(LaunchInfo { phase, application_id: None, status, status_name: None });
    let domain = registry.store.read().await?.object::<DomainData>(info.key().name()).await?;
    let own = domain.filter(|domain| domain.sponsor == *context.asker);
    context.response.set::<Marks>(own.and_then(|domain| domain.extension_data.get()).unwrap_or_default());
    Ok(())
}

pub fn before_create(flow: &Flow<'_>, create: &mut DomainCreate) -> Result<(), Refusal> {
    let (zone, launch) = (flow.policy.for_domain(&create.new.name), create.new.extensions.get());
    if flow.by_registrar() && flow.policy.offers(LAUNCH) {
        create.is_provisional |= admit(&create.new.name, launch.as_ref(), zone, flow.now)?;
    }
    if let Some(LaunchCreate { marks, .. }) = launch {
        create.new.extension_data.set(&zone.launch_phase());
        if !marks.is_empty() {
            create.new.extension_data.set(&Marks(marks.into_iter().map(|mark| mark.xml).collect()));
        }
    }
    Ok(())
}

/// Checks a registrar's create against its zone's phase, and says whether it makes an application.
fn admit(
    name: &DomainName,
    launch: Option<&LaunchCreate>,
    zone: &ZonePolicy,
    now: Time,
) -> Result<bool, Refusal> {
    let phase = zone.launch_phase();
    let missing = |what: &str| {
        Code::Missing.because(format!("in the launch phase {phase}, a create of {name} needs {what}"))
    };
    let needs_notice = zone.is_claimed(name) && phase.kind != PhaseKind::Sunrise;
    let Some(launch) = launch else {
        return match (phase.takes_applications(), needs_notice) {
            (true, _) => Err(missing("<launch:create>")),
            (_, true) => Err(missing("a claims notice").under(Rule::ClaimsNotice)),
            _ => Ok(false),
        };
    };
    phase.require(&launch.phase)?;
    if launch.expects_application.is_some_and(|expected| expected != phase.takes_applications()) {
        let made = if phase.takes_applications() { "an application" } else { "a registration" };
        return Err(Code::Policy
            .because(format!("in the launch phase {phase}, a create makes {made}"))
            .part("phase"));
    } else if phase.kind == PhaseKind::Sunrise && !launch.has_code && launch.marks.is_empty() {
        return Err(missing("a code, a mark or a signed mark"));
    } else if launch
        .marks
        .iter()
        .any(|mark| !mark.labels.iter().any(|label| label.eq_ignore_ascii_case(name.label())))
    {
        return Err(Code::Policy.because(format!("the mark does not have the label {}", name.label())));
    } else if needs_notice && launch.notices.is_empty() {
        return Err(missing("a claims notice").under(Rule::ClaimsNotice));
    }
    for (index, notice) in launch.notices.iter().enumerate() {
        let why = match notice {
            _ if notice.not_after < now => {
                format!("the claims notice has expired; the sandbox's time is {now}")
            }
            _ if notice.accepted_at > notice.not_after => {
                "the claims notice was accepted after it had expired".to_owned()
            }
            _ => continue,
        };
        return Err(Code::Policy.because(why).part("notice").item(index));
    }
    Ok(phase.takes_applications())
}

/// Refuses a phase that is not that of each name's zone.
fn require_phase<'a>(
    asked: &LaunchPhase,
    mut names: impl Iterator<Item = &'a String>,
    policy: &Policy,
) -> Result<(), Refusal> {
    names.try_for_each(|name| {
        let zone = name.parse().ok().and_then(|name| policy.zone_of_domain(&name));
        zone.map_or(Ok(()), |(_, zone)| zone.launch_phase().require(asked))
    })
}

fn claims(phase: Option<&LaunchPhase>, names: &[String], policy: &Policy) -> Result<Claims, Refusal> {
    phase.map_or(Ok(()), |phase| require_phase(phase, names.iter(), policy))?;
    let key = |name: &String| {
        let name = name.parse::<DomainName>().ok()?;
        let zone = policy.for_domain(&name);
        let listed =
            zone.claims.get(name.label()).filter(|_| phase.is_none() || zone.phase != PhaseKind::Sunrise)?;
        if !listed.is_empty() {
            return Some(listed.to_owned());
        }
        // In the form of the Trademark Clearinghouse's keys.
        let hash = hex::encode(digest(&SHA256, name.label().as_bytes()));
        Some(format!("2013041500/{}/{}/{}/{}0000000001", &hash[..1], &hash[1..2], &hash[2..3], &hash[3..27]))
    };
    Ok(Claims(names.iter().map(|name| (name.clone(), key(name))).collect()))
}
