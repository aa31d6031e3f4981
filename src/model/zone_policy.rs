//! The rules of one zone: its periods, its limits and what it asks of a domain.

use std::collections::{BTreeMap, BTreeSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    extension::launch::{LaunchPhase, PhaseKind, PhaseName},
    lists::{
        label_list::Label,
        labels::{ALLOWED_IN_SUNRISE, Labels},
        premium::{Premium, PremiumPrices, Premiums, TierName},
    },
    money::{
        add_grace::AddGraceLimit,
        amount::{Amount, Currency},
        bill::Charge,
        prices::{Billed, Prices},
    },
    object::role::Role,
    value::{
        grace::Phase,
        name::DomainName,
        refusal::{Code, Refusal, Rule},
        shape::overlay,
        text::Literal,
        time::{Period, Span, Time},
    },
};
use crate::model::{
    auth_info_rules::AuthInfoRules, object::expiry_stage::ExpiryStage, value::text::FreeText,
};

/// The keys of [`ZonePolicy`] that a zone sets for itself.
pub type ZoneKeys = serde_json::Map<String, serde_json::Value>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ZonePolicy {
    pub add_grace: Span,
    pub renew_grace: Span,
    pub auto_renew_grace: Span,
    pub transfer_grace: Span,
    pub pending_transfer: Span,
    /// How long after its creation or its last transfer a domain cannot be transferred.
    pub transfer_lock: Span,
    pub redemption: Span,
    pub pending_restore: Span,
    pub pending_delete: Span,
    pub on_expiry: Expiry,
    /// How long an expired name that is not renewed stays before it is deleted.
    pub expiry_delay: Span,
    /// What an expired name goes through during that delay.
    pub expiry_stages: Vec<ExpiryStage>,
    /// A registrar's delete is answered 1000 and has no panData, although the name can be restored.
    pub delete_completes: bool,
    /// A renew takes back a delete that was set for a date.
    pub renew_cancels_delete: bool,
    /// With `false`, a renew's `curExpDate` may be any day.
    pub check_current_expiry: bool,
    /// A transfer's period starts on the day of the transfer, and not at the expiry.
    pub transfer_restarts_period: bool,
    /// With `false`, a transfer adds time only if its request has a period.
    pub transfer_adds_year: bool,
    /// Zero turns the purge off.
    pub purge_unused_after: Span,
    pub max_years: u8,
    /// A period in months must be a multiple of twelve.
    pub whole_years: bool,
    /// If there are any, a period must be one of them, and a domain auto-renews by the one that it last had.
    pub periods: Vec<Span>,
    pub name_servers: NsForm,
    pub max_name_servers: usize,
    pub min_name_servers: usize,
    /// A domain may also have no name servers at all.
    pub undelegated: bool,
    pub max_dnssec_records: usize,
    pub registrant: Presence,
    pub contacts: ContactRules,
    /// Roles of contacts beyond `admin`, `billing` and `tech`.
    pub extra_roles: BTreeSet<Role>,
    /// A contact in one of these roles is accepted, and not kept.
    pub dropped_roles: BTreeSet<Role>,
    /// In characters, and of a U-label for an IDN.
    pub min_label_length: u8,
    pub max_label_length: u8,
    /// Labels that a check calls taken, and that only an operator can create.
    #[serde(skip_serializing_if = "Labels::is_too_long_to_show")]
    pub reserved: Labels,
    /// The longest period that a registrar can create or renew a domain for at once.
    pub max_period_years: u8,
    /// The longest period of a registrar's transfer. With 0, a transfer adds no time.
    pub max_transfer_years: u8,
    /// A transfer request with the right authInfo completes at once.
    pub immediate_transfer: bool,
    /// With `false`, a registrar's renew is an unimplemented command.
    pub renew_command: bool,
    pub client_statuses: bool,
    /// A registrar's delete takes along the domain's subordinate hosts, if no domain uses them.
    pub delete_with_hosts: bool,
    /// Any registrar can read a domain without its authInfo, less its contacts and hosts.
    pub public_info: bool,
    /// Unless the report is `required`, the request alone restores the domain.
    pub restore_report: Presence,
    /// Of a subordinate host, up to 13.
    pub max_addresses: usize,
    pub auth_info: AuthInfoRules,
    pub dnssec: DnssecRules,
    /// A registrar's create of an IDN must name its language or table.
    pub idn_table_required: bool,
    /// A registrar's commands on a domain that get 1001, and wait for approval.
    pub review: BTreeSet<Reviewed>,
    pub review_period: Span,
    /// What the clock does at the end of that period.
    pub review_outcome: ReviewOutcome,
    pub currency: Currency,
    pub prices: Prices,
    /// Labels with prices of their own.
    #[serde(skip_serializing_if = "Premiums::is_too_long_to_show")]
    pub premium: Premiums,
    /// The prices of each tier that a premium label can name.
    pub tiers: BTreeMap<TierName, Premium>,
    /// The name that the charge extension gives to a premium label's price.
    pub premium_tiers: BTreeMap<Label, FreeText>,
    /// What every create costs on top of its price, and must agree to.
    pub early_access_fee: Amount,
    /// How many of a registrar's deletes in the add grace period are refunded in a month. All are, if left out.
    pub add_grace_limit: Option<AddGraceLimit>,
    /// A fee above the price is refused, as one below it is.
    pub exact_fees: bool,
    /// The launch phase, where the launch extension is offered.
    pub phase: PhaseKind,
    pub phase_name: Option<PhaseName>,
    /// Labels that need a claims notice.
    #[serde(skip_serializing_if = "Labels::is_too_long_to_show")]
    pub claims: Labels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Reviewed {
    Create,
    Update,
    Renew,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum ReviewOutcome {
    Approve,
    Reject,
    /// Only the operator decides.
    Wait,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ContactRules {
    pub admin: Presence,
    pub tech: Presence,
    pub billing: Presence,
}

/// The options of RFC 5910 that a registrar can use.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct DnssecRules {
    pub urgent: bool,
    pub max_sig_life: bool,
    pub key_data: bool,
}

impl Default for DnssecRules {
    fn default() -> Self {
        Self { urgent: true, max_sig_life: true, key_data: true }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Expiry {
    Renew,
    Delete,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Presence {
    #[default]
    Optional,
    Required,
    Forbidden,
}

impl Default for ZonePolicy {
    fn default() -> Self {
        Self {
            add_grace: Span::days(5),
            renew_grace: Span::days(5),
            auto_renew_grace: Span::days(45),
            transfer_grace: Span::days(5),
            pending_transfer: Span::days(5),
            transfer_lock: Span::days(60),
            redemption: Span::days(30),
            pending_restore: Span::days(7),
            pending_delete: Span::days(5),
            on_expiry: Expiry::Renew,
            expiry_delay: Span::days(0),
            expiry_stages: Vec::new(),
            delete_completes: false,
            renew_cancels_delete: false,
            check_current_expiry: true,
            transfer_restarts_period: false,
            transfer_adds_year: true,
            purge_unused_after: Span::days(0),
            max_years: 10,
            whole_years: true,
            periods: Vec::new(),
            name_servers: NsForm::Objects,
            max_name_servers: 13,
            min_name_servers: 0,
            undelegated: false,
            max_dnssec_records: 8,
            registrant: Presence::Optional,
            contacts: ContactRules::default(),
            extra_roles: BTreeSet::new(),
            dropped_roles: BTreeSet::new(),
            min_label_length: 1,
            max_label_length: 63,
            reserved: Labels::default(),
            max_period_years: 99,
            max_transfer_years: 99,
            immediate_transfer: false,
            renew_command: true,
            client_statuses: true,
            delete_with_hosts: false,
            public_info: true,
            restore_report: Presence::Required,
            max_addresses: 13,
            auth_info: AuthInfoRules::default(),
            dnssec: DnssecRules::default(),
            idn_table_required: false,
            review: BTreeSet::new(),
            review_period: Span::days(5),
            review_outcome: ReviewOutcome::Approve,
            currency: Currency::literal("USD"),
            prices: Prices::default(),
            premium: Premiums::default(),
            tiers: BTreeMap::new(),
            premium_tiers: BTreeMap::new(),
            early_access_fee: Amount::ZERO,
            add_grace_limit: None,
            exact_fees: false,
            phase: PhaseKind::Open,
            phase_name: None,
            claims: Labels::default(),
        }
    }
}

impl ZonePolicy {
    pub fn check(&self) -> Result<(), Refusal> {
        let Prices { create, renew, transfer, restore, sync } = self.prices;
        let (field, why) = match self {
            Self { max_years: 0, .. } => ("max_years", "must be at least 1"),
            Self { max_period_years: 0, .. } => ("max_period_years", "must be at least 1"),
            Self { phase: PhaseKind::Custom, phase_name: None, .. } => {
                ("phase_name", "a custom phase needs one")
            }
            _ if self.min_name_servers > self.max_name_servers => {
                ("min_name_servers", "must not be over max_name_servers")
            }
            _ if self.min_label_length > self.max_label_length => {
                ("min_label_length", "must not be over max_label_length")
            }
            _ if self.periods.iter().any(|period| period.whole_months().is_none()) => {
                ("periods", "must be in months or years, such as 3mo or 1y")
            }
            Self { max_addresses: 0 | 14.., .. } => ("max_addresses", "must be from 1 to 13"),
            Self { auth_info: rules, .. } if rules.max_length < rules.min_length.max(8) => {
                ("auth_info", "max_length must be at least 8, and at least min_length")
            }
            _ if [create, renew, transfer, restore]
                .into_iter()
                .chain(sync)
                .chain([self.early_access_fee])
                .any(|price| price < Amount::ZERO) =>
            {
                ("prices", "must not be negative")
            }
            _ if self.add_grace_limit.is_some_and(|limit| limit.percent > 100) => {
                ("add_grace_limit", "percent must be from 0 to 100")
            }
            _ if self.tiers.values().any(|it| it.0.tier.is_some()) => ("tiers", "a tier cannot name another"),
            _ if self.premium.needed_tiers().any(|tier| !self.tiers.contains_key(tier)) => {
                ("premium", "a label that has no price must name one of tiers")
            }
            _ => match ExpiryStage::check_all(&self.expiry_stages) {
                Ok(()) => return Ok(()),
                Err(why) => ("expiry_stages", why),
            },
        };
        Err(Code::Range.because(format!("{field}: {why}")).field(field))
    }

    /// A list that `keys` leaves alone is shared with these rules.
    pub fn with(&self, keys: &ZoneKeys) -> Result<Self, Refusal> {
        let unreadable = |why: serde_json::Error| Code::Policy.because(why.to_string());
        let (mut merged, mut own) = (serde_json::json!(self.without_lists()), keys.clone());
        let mut premium = self.premium.clone();
        if let Some(changes) = own.remove("premium") {
            premium.change(serde_json::from_value(changes).map_err(unreadable)?);
        }
        overlay(&mut merged, own.into());
        let mut rules = Self { premium, ..serde_json::from_value(merged).map_err(unreadable)? };
        if !keys.contains_key("reserved") {
            rules.reserved = self.reserved.clone();
        }
        if !keys.contains_key("claims") {
            rules.claims = self.claims.clone();
        }
        rules.check().map(|()| rules)
    }

    pub fn without_lists(&self) -> Self {
        let (premium, reserved, claims) = Default::default();
        Self { premium, reserved, claims, ..self.clone() }
    }

    pub fn length_of(&self, phase: Phase) -> Span {
        match phase {
            Phase::Redemption => self.redemption,
            Phase::PendingRestore => self.pending_restore,
            Phase::PendingDelete => self.pending_delete,
        }
    }

    pub fn latest_expiry(&self, now: Time) -> Time {
        now.plus_months(u32::from(self.max_years) * 12)
    }

    pub fn permit_expiry(&self, expiry: Time, now: Time) -> Result<(), Refusal> {
        if expiry <= self.latest_expiry(now) {
            return Ok(());
        }
        Err(Code::Policy
            .because(format!("the expiry would be {expiry}, over {} years from now", self.max_years))
            .under(Rule::OverMaxYears))
    }

    /// With what its tier adds, if the name is premium.
    pub fn premium_prices(&self, name: &DomainName) -> Option<PremiumPrices> {
        let Premium(own) = self.premium.get(name.label())?;
        let tier = own.tier.as_ref().and_then(|tier| self.tiers.get(tier));
        let tier = tier.map(|it| it.0.clone()).unwrap_or_default();
        let renew = own.renew.or(tier.renew);
        let transfer = own.transfer.or(tier.transfer).or(renew);
        Some(PremiumPrices { create: own.create.or(tier.create), renew, transfer, tier: own.tier })
    }

    /// The price of a year, whether or not the name is premium.
    pub fn yearly_price(&self, name: &DomainName, what: Billed) -> Amount {
        self.price_in(self.premium_prices(name).as_ref(), what)
    }

    fn price_in(&self, premium: Option<&PremiumPrices>, what: Billed) -> Amount {
        let Prices { create, renew, transfer, restore, sync } = self.prices;
        match what {
            Billed::Create => premium.and_then(|it| it.create).unwrap_or(create),
            Billed::Renew | Billed::AutoRenew => premium.and_then(|it| it.renew).unwrap_or(renew),
            Billed::Transfer => premium.and_then(|it| it.transfer).unwrap_or(transfer),
            Billed::Sync => premium.and_then(|it| it.renew).or(sync).unwrap_or(renew),
            Billed::Restore => restore,
            Billed::Adjustment => Amount::ZERO,
        }
    }

    /// What it costs to do this to a domain, adding this many months.
    pub fn charge(&self, name: &DomainName, what: Billed, months: u32) -> Charge {
        let premium = self.premium_prices(name);
        let (grace, months) = match what {
            Billed::Create => (self.add_grace, months),
            Billed::Renew => (self.renew_grace, months),
            Billed::AutoRenew => (self.auto_renew_grace, months),
            Billed::Transfer => (self.transfer_grace, months),
            Billed::Sync => (Span::default(), months),
            Billed::Restore => (Span::default(), 12),
            Billed::Adjustment => (Span::default(), 0),
        };
        let on_top = if what == Billed::Create { self.early_access_fee } else { Amount::ZERO };
        let amount = self.price_in(premium.as_ref(), what).for_months(months) + on_top;
        let needs_agreement = amount > Amount::ZERO && premium.is_some() || on_top > Amount::ZERO;
        let is_premium = premium.is_some() && what != Billed::Restore;
        let months = if what == Billed::Restore { 0 } else { months };
        Charge { what, amount, months, grace, is_delayed: false, is_premium, needs_agreement }
    }

    pub fn launch_phase(&self) -> LaunchPhase {
        LaunchPhase { kind: self.phase, name: self.phase_name.clone() }
    }

    pub fn is_claimed(&self, name: &DomainName) -> bool {
        self.claims.get(name.label()).is_some()
    }

    pub fn is_reserved(&self, name: &DomainName) -> bool {
        let is_lifted = |value| value == ALLOWED_IN_SUNRISE && self.phase == PhaseKind::Sunrise;
        self.reserved.get(name.label()).is_some_and(|value| !is_lifted(value))
    }

    pub fn allows_months(&self, months: u32) -> bool {
        match self.periods.is_empty() {
            true => !self.whole_years || months.is_multiple_of(12),
            false => self.periods.iter().any(|period| period.whole_months() == Some(months)),
        }
    }

    pub fn permit_label(&self, name: &DomainName) -> Result<(), Refusal> {
        let (min, max) = (self.min_label_length, self.max_label_length);
        let length = name.unicode().chars().take_while(|c| *c != '.').count();
        if (min.into()..=max.into()).contains(&length) {
            return Ok(());
        }
        Err(Code::Policy.because(format!("a label in this zone has {min} to {max} characters")).field("name"))
    }

    /// Whether a domain must, may or must not have a contact in this role.
    pub fn presence(&self, role: &Role) -> Presence {
        match &**role {
            "admin" => self.contacts.admin,
            "billing" => self.contacts.billing,
            "tech" => self.contacts.tech,
            _ if self.extra_roles.contains(role) => Presence::Optional,
            _ => Presence::Forbidden,
        }
    }

    pub fn permit_period(&self, period: Period) -> Result<(), Refusal> {
        let months = period.months();
        if !self.periods.is_empty() && !self.allows_months(months) {
            let periods: Vec<String> = self.periods.iter().map(Span::to_string).collect();
            let reason = format!("the periods in this zone are {}", periods.join(", "));
            return Err(Code::Policy.because(reason).field("years"));
        } else if !self.allows_months(months) {
            return Err(Code::Policy
                .because(format!("this zone takes whole years, and {months} months is not"))
                .field("years"));
        }
        Ok(())
    }
}

/// The two ways to name a name server (RFC 5731 §1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum NsForm {
    #[strum(to_string = "hostObj")]
    Objects,
    #[strum(to_string = "hostAttr")]
    Attributes,
}
