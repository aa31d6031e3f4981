//! What a registry takes beyond the RFCs' schemas, rewritten into what they allow.

use super::{
    mapping::common::{CONTACT, DOMAIN},
    xml::Element,
};
use crate::{
    epp::mapping::common::HOST,
    model::{
        auth_info_rules::AuthInfoSource, object::role::Role, policy::Policy, value::name::DomainName,
        zone_policy::ZonePolicy,
    },
};

/// Runs on an object service's element or an extension, before it is validated.
pub fn apply(object: &mut Element, policy: &Policy) {
    if policy.dialect.unicode_names || policy.registry.implied_zone.is_some() {
        complete_names(object, policy);
    }
    let is_create = object.is(&DOMAIN, "create") || object.is(&CONTACT, "create");
    if is_create && object.get("authInfo").is_none() {
        let name = object.get("name").and_then(|name| name.token().parse().ok());
        let zone = name.map_or(&policy.defaults, |name| policy.for_domain(&name));
        if zone.auth_info.source != AuthInfoSource::Client {
            let place = object.children.iter().take_while(|child| child.name != "disclose").count();
            object.children.insert(place, object.ns.element("authInfo").child(object.ns.element("pw")));
        }
    }
}

fn complete_names(element: &mut Element, policy: &Policy) {
    let is_name =
        matches!(&*element.name, "name" | "hostObj" | "hostName") && [DOMAIN, HOST].contains(&element.ns);
    if is_name && !element.is_blank() {
        if let Some(zone) = policy
            .registry
            .implied_zone
            .as_ref()
            .filter(|_| element.is(&DOMAIN, "name") && !element.text.contains('.'))
        {
            element.text = format!("{}.{zone}", element.token()).into();
        }
        if policy.dialect.unicode_names
            && !element.text.is_ascii()
            && let Ok(name) = DomainName::forgiving(&element.text)
        {
            element.text = name.to_string().into();
        }
    }
    element.children.iter_mut().for_each(|child| complete_names(child, policy));
}

/// A copy of a domain command with `tech` in place of the zones' own roles, if it has any of them.
pub fn with_standard_roles(object: &Element, policy: &Policy) -> Option<Element> {
    fn respell(element: &mut Element, is_own: &impl Fn(&Element) -> bool) {
        if is_own(element) {
            element
                .attrs
                .iter_mut()
                .filter(|(name, _)| name == "type")
                .for_each(|(_, role)| *role = "tech".into());
        }
        element.children.iter_mut().for_each(|child| respell(child, is_own));
    }
    let is_known = |role: Role| {
        let lists =
            |zone: &ZonePolicy| zone.extra_roles.contains(&role) || zone.dropped_roles.contains(&role);
        !role.is_standard() && policy.zones.values().any(|zone| lists(zone))
    };
    let is_own = |it: &Element| {
        it.is(&DOMAIN, "contact")
            && it.attribute("type").and_then(|role| role.parse().ok()).is_some_and(is_known)
    };
    object.find(&is_own)?;
    let mut copy = object.clone();
    respell(&mut copy, &is_own);
    Some(copy)
}
