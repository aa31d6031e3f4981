//! What a heading stands for, by its words in any case, order or punctuation.

use schemars::JsonSchema;
use serde::Serialize;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Serialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
    strum::VariantNames,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    Name,
    /// The end of the name, where that is in a column of its own.
    Tld,
    ExpiresAt,
    CreatedAt,
    Statuses,
    Lock,
    RegistryLock,
    Ns,
    Registrar,
    Registrant,
    AuthInfo,
    Ignore,
}

impl Field {
    pub fn is_date(self) -> bool {
        matches!(self, Self::ExpiresAt | Self::CreatedAt)
    }

    /// Whether the values of several such columns add up.
    pub fn is_list(self) -> bool {
        matches!(self, Self::Statuses | Self::Lock | Self::RegistryLock | Self::Ns | Self::Ignore)
    }
}

/// `DomainName`, `domain_name` and `Domain name (1)` all have the words `domain` and `name`.
pub fn words(heading: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in heading.replace("(s)", "").chars() {
        if c.is_uppercase() && last.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(if c.is_alphabetic() { c.to_lowercase() } else { ' '.to_lowercase() });
        last = c;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// The field, and how sure that is from 1 to 3. Of several columns for one value, the surest is read.
pub fn understand(heading: &str) -> Option<(Field, u8)> {
    let words = words(heading);
    let joined = words.concat();
    // In these lists, `*` ends the start of a word.
    let fits = |list: &str, word: &str| {
        list.split(' ')
            .any(|listed| listed.strip_suffix('*').map_or(listed == word, |start| word.starts_with(start)))
    };
    let has =
        |list: &str| words.iter().any(|word| fits(list, word)) || fits(list, &joined) && !list.contains('*');
    let holds = |list: &str| list.split(' ').any(|part| joined.contains(part));
    let only = |list: &str| words.iter().all(|word| fits(list, word) || fits("domain domains the of", word));

    const OTHER_THINGS: &str = "ssl cert* privacy whoisguard hosting email mail card invoice payment order price fee cost \
        amount notice reminder verif* trustee dnssec account customer user";
    let is_dated =
        has("date on at time timestamp datetime day since until till to utc") || joined.ends_with("date");
    let found = if has("auth authinfo authcode authorization authorisation eppcode eppkey transfercode")
        && !is_dated
        && !has("status")
        || has("epp transfer") && has("code key secret password") && !has("status")
    {
        (Field::AuthInfo, 3)
    } else if has(OTHER_THINGS) || has("days years period count by for") || words.is_empty() {
        return None;
    } else if has("lock locked islocked")
        || holds(
            "registrarlock transferlock registrylock domainlock theftprotect transferprotect transferprohibited",
        )
    {
        (!is_dated && !has("expir* reason"))
            .then_some((if holds("registry") { Field::RegistryLock } else { Field::Lock }, 3))?
    } else if holds("expir ablauf exdate expdate vencimiento scadenza")
        || has("exp")
        || has("paid valid registered active good") && has("until till to through thru")
    {
        // The registry's own date is the one to have, and a timestamp is the same date again.
        let is_second = has("timestamp registrar grace redemption previous old");
        (!has("status action mode"))
            .then_some((Field::ExpiresAt, if has("registry") { 3 } else { 2 - u8::from(is_second) }))?
    } else if has("renewal renews renew due end")
        && (is_dated || only("renews next renewal"))
        && !has("auto last status grace redemption")
    {
        (Field::ExpiresAt, 1 - u8::from(has("due")))
    } else if holds("creat crdate regdate erstell")
        || has("registered registration reg register") && (is_dated || only("registered registration first"))
    {
        (!has("status type")).then_some((Field::CreatedAt, 2 - u8::from(has("timestamp"))))?
    } else if has("purchase purchased start") && (is_dated || only("purchased")) {
        (Field::CreatedAt, 0)
    } else if is_dated && !has("at") {
        return None;
    } else if has("status statuses statuscodes domainstatus eppstatus statut estado")
        || has("state") && only("state epp")
    {
        (!holds("renew protect forward dns sale listing contact registrant"))
            .then_some((Field::Statuses, 2))?
    } else if has("ns dns nserver")
        || holds("nameserver servername")
        || has("name") && has("server servers")
        || has("host hosts") && only("host hosts")
    {
        (!has("ip ipv address* preset type provider template mode management profile zone record*"))
            .then_some((Field::Ns, 2))?
    } else if has("registrar sponsor clid")
        && only("registrar sponsor sponsoring clid cl id tag name current")
    {
        (Field::Registrar, 2)
    } else if has("registrant") && only("registrant id handle contact") {
        (Field::Registrant, 1 + u8::from(words.len() > 1))
    } else if has("tld extension suffix") && only("tld extension suffix") {
        (Field::Tld, 1)
    } else if only(
        "name names domainname domainnames fqdn full registered ldh sld domaine dominio domein domeinnaam nom de nombre",
    ) {
        (Field::Name, 2 + u8::from(!only("name names sld") || holds("domain")))
    } else if has("idn punycode ace ascii unicode international url website site hostname")
        && only("name idn punycode ace ascii unicode international url website site hostname")
    {
        (Field::Name, 1)
    } else {
        return None;
    };
    Some(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_understood_by_its_words() {
        for (field, headings) in [
            (Some(Field::Name), "name|Domain|DOMAIN_NAME|domainName|Name (domain)|FQDN|Domain(s)"),
            (
                Some(Field::ExpiresAt),
                "exDate|expires_at|Date of expiry|Registry Expiry Date|ExpirationDate|Exp. date|Paid until|Renewal date|Expiry (UTC)",
            ),
            (
                Some(Field::CreatedAt),
                "crDate|created_at|Date Registered|Creation Date|Reg. date|Registered on|Registered",
            ),
            (Some(Field::Statuses), "Status|EPP status codes|Domain status at the shop|reg-status|State"),
            (Some(Field::Lock), "Locked|IsLocked|Transfer Lock|Registrar lock status|Theft protection"),
            (Some(Field::Ns), "NS 1|dns0|Name Servers|nameserver_2|DNS servers"),
            (Some(Field::Registrar), "Registrar|clID|registrar-tag|Sponsoring Registrar"),
            (Some(Field::AuthInfo), "auth_info|Auth code|EPP key|authInfo"),
            (
                None,
                "SSL expiry|Days to expiry|Auto-renew|Auto renew status|Privacy status|DNS preset|Created by|Registration period|Registrant state|Account name|First name|Renewal price|Last updated|Domain note|",
            ),
        ] {
            headings.split('|').for_each(|heading| {
                assert_eq!(understand(heading).map(|(field, _)| field), field, "{heading}")
            });
        }
    }
}
