//! The authInfo in a logged command, which may be masked, or be one that the log's registry issued.

use crate::{
    epp::{observe::kind_of, xml::Element},
    model::{policy::Policy, value::auth::AuthInfo},
};

/// As loggers hide a secret: `****`, `XXXX`, `[REDACTED]` and the like.
pub fn is_masked(secret: &str) -> bool {
    let (secret, words) = (
        secret.trim().to_lowercase(),
        ["redact", "masked", "hidden", "filtered", "removed", "omitted", "snip"],
    );
    let is_one_sign = secret.chars().next().is_some_and(|first| secret.chars().all(|it| it == first));
    is_one_sign || secret.contains("***") || words.iter().any(|word| secret.contains(word))
}

/// One that the preset's rules take. It is the same each time, so that what a create set still fits later.
pub fn stand_in(policy: &Policy) -> AuthInfo {
    let rules = &policy.for_first_zone().auth_info;
    AuthInfo::generate(
        *b"of a logged frame".first_chunk().unwrap_or(&[7; 16]),
        rules.min_length.into(),
        rules.max_length.into(),
    )
}

fn is_auth_info(element: &Element) -> bool {
    element.name == "authInfo" && kind_of(element).is_some()
}

/// What the command has as its authInfo, unless that is empty.
pub fn auth_info(command: &Element) -> Option<String> {
    let found = command.find(&is_auth_info)?;
    Some(found.get("pw").unwrap_or(found).token()).filter(|it| !it.is_empty())
}

pub fn set_auth_info(element: &mut Element, secret: &str) {
    if is_auth_info(element) {
        (element.text, element.children) = ("".into(), vec![element.ns.leaf("pw", secret)]);
    }
    element.children.iter_mut().for_each(|child| set_auth_info(child, secret));
}
