//! What a launch phase asks of a create and answers to a check (RFC 8334 §3.1, §3.3).

use ring::digest::{SHA256, digest};

use crate::model::{
    command::NewDomain,
    extension::launch::{LaunchPhase, PhaseKind},
    outcome::Outcome,
    policy::Policy,
    value::{
        name::DomainName,
        refusal::{Code, Refusal, Rule},
        time::Time,
    },
    zone_policy::ZonePolicy,
};

/// Checks a registrar's create against its zone's phase, and says whether it makes an application.
pub fn admit(new: &NewDomain, zone: &ZonePolicy, now: Time) -> Result<bool, Refusal> {
    let (name, phase) = (&new.name, zone.launch_phase());
    let missing = |what: &str| {
        Code::Missing.because(format!("in the launch phase {phase}, a create of {name} needs {what}"))
    };
    let needs_notice = zone.is_claimed(name) && phase.kind != PhaseKind::Sunrise;
    let Some(launch) = &new.launch else {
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
pub fn require_phase<'a>(
    asked: &LaunchPhase,
    mut names: impl Iterator<Item = &'a String>,
    policy: &Policy,
) -> Result<(), Refusal> {
    names.try_for_each(|name| {
        let zone = name.parse().ok().and_then(|name| policy.zone_of_domain(&name));
        zone.map_or(Ok(()), |(_, zone)| zone.launch_phase().require(asked))
    })
}

pub fn claims(phase: Option<&LaunchPhase>, names: Vec<String>, policy: &Policy) -> Result<Outcome, Refusal> {
    phase.map_or(Ok(()), |phase| require_phase(phase, names.iter(), policy))?;
    let key = |name: &String| {
        let name = name.parse::<DomainName>().ok()?;
        let zone = policy.for_domain(&name);
        let is_told = zone.is_claimed(&name) && (phase.is_none() || zone.phase != PhaseKind::Sunrise);
        // In the form of the Trademark Clearinghouse's keys.
        let hash = hex::encode(digest(&SHA256, name.label().as_bytes()));
        is_told.then(|| {
            format!("2013041500/{}/{}/{}/{}0000000001", &hash[..1], &hash[1..2], &hash[2..3], &hash[3..27])
        })
    };
    Ok(Outcome::Claims(
        names.into_iter().map(|name| (key(&name), name)).map(|(key, name)| (name, key)).collect(),
    ))
}
