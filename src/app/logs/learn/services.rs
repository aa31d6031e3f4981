//! The greeting and the zones.

use indexmap::IndexMap;
use serde_json::json;

use super::{
    draft::{Draft, Entry},
    privacy::Private,
    survey::Survey,
};
use crate::{
    app::{
        config::Config,
        logs::text::{descendants, stem, without_version},
    },
    epp::{SERVICES, is_built_in_prefix, is_built_in_uri},
};

/// The prefix of each extension that is not built in, by its URI without the version.
pub type Prefixes = IndexMap<String, String>;

pub fn learn(survey: &Survey, private: &Private, base: &Config, draft: &mut Draft) -> Prefixes {
    let (policy, logins) = (base.policy(), survey.commands.get("login").copied().unwrap_or(0));
    // Each URI, with whether it is an object's and the evidence for it.
    let mut uris = IndexMap::<String, (bool, String)>::new();
    if let Some((greeting, count)) = &survey.greeting {
        let seen = format!("seen in the last of {count} greetings");
        for listed in descendants(greeting).into_iter().filter(|it| it.name.ends_with("URI")) {
            uris.insert(listed.token(), (listed.name == "objURI", seen.clone()));
        }
        let id = greeting
            .get("svID")
            .map(|it| it.token())
            .filter(|id| !private.is_in(id) && (3..=64).contains(&id.len()));
        if let Some(id) = id.filter(|id| *id != *policy.dialect.server_id) {
            draft.set(Entry::new(&["dialect", "server_id"], id, &seen));
        }
        let languages: Vec<String> =
            greeting.get("svcMenu").iter().flat_map(|it| it.all("lang")).map(|it| it.token()).collect();
        if !languages.is_empty()
            && !languages.iter().map(String::as_str).eq(policy.dialect.languages.iter().map(|it| &**it))
        {
            draft.set(Entry::new(&["dialect", "languages"], languages, &seen));
        }
    } else {
        for (uri, (is_object, count)) in &survey.named {
            uris.insert(uri.clone(), (*is_object, format!("seen in {count} of {logins} logins")));
        }
    }
    let listed = uris.len();
    for (uri, count) in &survey.used {
        uris.entry(uri.clone())
            .or_insert_with(|| (false, format!("seen in {count} of {} exchanges", survey.exchanges)));
    }
    switch_services(&uris, survey.greeting.is_some().then_some(listed), base, draft);
    let mut accepted: Vec<&String> = survey.named.keys().filter(|uri| !uris.contains_key(*uri)).collect();
    accepted.retain(|uri| !policy.registry.accepts(uri));
    if !accepted.is_empty() {
        accepted.extend(&policy.registry.accepted_uris);
        draft.set(Entry::new(
            &["registry", "accepted_uris"],
            json!(accepted),
            "named in logins that succeeded, and not in the greeting",
        ));
    }
    zones(survey, base, draft);
    declare_extensions(&uris, survey, base, draft)
}

/// The first `listed` URIs are those of the greeting, if there was one.
fn switch_services(
    uris: &IndexMap<String, (bool, String)>,
    listed: Option<usize>,
    base: &Config,
    draft: &mut Draft,
) {
    let (offered, mut unlisted) = (base.offered(), Vec::new());
    for service in SERVICES.iter() {
        let (found, is_on) = (uris.get_full(service.ns.uri()), offered.contains(&service.ns));
        let (key, is_secure) = (["services", &*service.key], service.key == "secure-auth-info");
        match found {
            Some((.., (_, seen))) if !is_on && is_secure => {
                draft.set(Entry::new(&["registry", "secure_auth_info"], true, seen))
            }
            Some((.., (_, seen))) if !is_on => draft.set(Entry::new(&key, true, seen)),
            None if is_on && listed.is_some() => draft.set(Entry::new(&key, false, "not in the greeting")),
            _ => {}
        }
        unlisted
            .extend(found.zip(listed).filter(|((place, ..), listed)| place >= listed).map(|_| &*service.key));
    }
    if !unlisted.is_empty() {
        for key in ["unlisted_services", "implied_services"] {
            draft.set(Entry::new(&["registry", key], json!(unlisted), "used, and not in the greeting"));
        }
    }
    if listed.is_some()
        && base.policy().registry.change_polls
        && !uris.keys().any(|uri| uri.contains("changePoll"))
    {
        draft.set(Entry::new(&["registry", "change_polls"], false, "the greeting has no change poll"));
    }
}

fn zones(survey: &Survey, base: &Config, draft: &mut Draft) {
    let (policy, is_on_preset) = (base.policy(), base.preset.is_some());
    let is_new = |zone: &str| !is_on_preset || policy.zones.keys().all(|it| **it != *zone);
    let new: Vec<_> = survey.zones.iter().filter(|(zone, _)| is_new(zone) && *zone != ".").collect();
    for (zone, count) in &new {
        draft.set(Entry::new(
            &["zones", zone],
            json!({}),
            format!("seen in {count} of {} exchanges", survey.exchanges),
        ));
    }
    if let Some((zone, _)) = new.first().filter(|_| !is_on_preset) {
        let domain = json!([{"name": format!("sandbox-demo.{zone}"), "registrar": "ClientX", "created_at": "6mo ago"}]);
        draft.set(Entry::new(&["demo_data", "domains"], domain, "made up, so that --demo works"));
    }
}

fn declare_extensions(
    uris: &IndexMap<String, (bool, String)>,
    survey: &Survey,
    base: &Config,
    draft: &mut Draft,
) -> Prefixes {
    let description = base.policy().description;
    let declared =
        description.extensions.iter().flat_map(|(prefix, it)| it.uris.iter().map(move |uri| (uri, prefix)));
    let mut prefixes: Prefixes =
        declared.map(|(uri, prefix)| (without_version(uri).into(), prefix.to_string())).collect();
    let mut versions = IndexMap::<&str, Vec<&String>>::new();
    for uri in uris.keys().filter(|uri| !is_built_in_uri(uri) && description.extension_at(uri).is_none()) {
        versions.entry(without_version(uri)).or_default().push(uri);
    }
    for (family, mut members) in versions {
        // An answer is in the first version that the login named.
        members.sort_by_key(|uri| std::cmp::Reverse(survey.used.get(*uri)));
        let (is_object, seen) = &uris[members[0]];
        let is_free = |prefix: &String| {
            !is_built_in_prefix(prefix)
                && !prefix.starts_with("xml")
                && prefixes.values().all(|it| it != prefix)
        };
        let word = stem(family);
        let free =
            [word.clone()].into_iter().chain((2..).map(|number| format!("own-{word}{number}"))).find(is_free);
        let prefix = prefixes.entry(family.into()).or_insert(free.unwrap_or_default());
        let older =
            description.extensions.iter().filter(|(own, _)| ***own == **prefix).flat_map(|(_, it)| &it.uris);
        draft.set(Entry::new(
            &["extensions", prefix, "uris"],
            json!(older.chain(members.clone()).collect::<Vec<_>>()),
            seen,
        ));
        if *is_object {
            draft.set(Entry::new(&["extensions", prefix, "object"], true, "it is listed as an objURI"));
        }
        let is_named = members.iter().any(|uri| survey.named.contains_key(*uri));
        if !is_named && !survey.named.is_empty() && members.iter().any(|uri| survey.used.contains_key(*uri)) {
            draft.set(Entry::new(
                &["extensions", prefix, "implied"],
                true,
                "used, although no login named it",
            ));
        }
    }
    prefixes
}
