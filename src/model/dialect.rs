//! How a registry words and spells its answers. Nothing here changes what a command does.

use std::{collections::BTreeMap, sync::LazyLock};

use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    object::transfer::TransferStatus,
    poll::message::{Content, Message},
    value::{
        refusal::{Code, Refusal, Rule},
        text::{self, ClientId, FreeText, Literal, checked_text},
        time::Time,
        time_zone::TimeZone,
    },
};
use crate::model::value::{
    status::Status,
    text::{Invalid, Language, Reason},
};

#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Dialect {
    /// The greeting's `svID`.
    pub server_id: ServerId,
    /// Names are in capitals in info, renew, transfer and poll data.
    pub upper_case_names: bool,
    /// Names have U-labels in responses, and may have them in commands.
    pub unicode_names: bool,
    /// The languages of the greeting, which a login may name. All texts are in English.
    pub languages: Vec<Language>,
    /// Elements that no response has, each as `domain:infData/exDate`. An extension's element can also lose an
    /// attribute, as in `fee:fee/@refundable`.
    pub omit: Vec<Omitted>,
    /// Statuses that an info leaves out. An object that has no other is `ok`.
    pub hidden_statuses: Vec<Status>,
    /// An object that was never updated shows its creator and creation date as `upID` and `upDate`.
    pub always_updated: bool,
    /// What another registrar sees for a domain's `clID`, `crID` and `upID`. It then sees no contacts either.
    pub undisclosed_id: Option<ClientId>,
    pub uuid_message_ids: bool,
    /// A check's `reason` has `lang="en"`.
    pub check_reason_lang: bool,
    pub check_reasons: CheckReasons,
    /// Times carry this place's offset, in place of `Z`.
    pub time_zone: Option<TimeZone>,
    pub whole_seconds: bool,
    /// An expiry is the last millisecond of its day in this place.
    pub expiry_day_end: Option<TimeZone>,
    /// A result's `msg` and each `status` have `lang="en"`.
    pub lang_attributes: bool,
    /// Each `rgpStatus` has the text `endDate=` and its end.
    pub grace_end_dates: bool,
    /// A change poll shows only a domain's name, ROID, statuses, registrant, sponsor, `upDate` and DNSSEC data.
    pub short_snapshots: bool,
    /// The `acID` of a transfer that the server has approved.
    pub server_acting_id: Option<ClientId>,
    /// That `acID` is the gaining registrar.
    pub gaining_acts: bool,
    /// The `acID` of a transfer that is pending.
    pub pending_acting_id: Option<ClientId>,
    /// The trnData of a poll message has an `exDate`.
    pub polled_transfer_expiry: bool,
    /// A message's `msgQ` has a `qDate`.
    pub queue_dates: bool,
    /// With `false`, a refusal has `<undef/>` in place of the element that it is about.
    pub quote_refusals: bool,
    /// With `false`, a refusal has no `extValue`, and so no reason.
    pub explain_refusals: bool,
    /// The result's text by its code, as `2303`, or by a command and a code, as `domain:create 1000`.
    pub result_texts: BTreeMap<ResultKey, FreeText>,
    /// The result's text for a login.
    pub login_text: Option<FreeText>,
    /// The result's text for a poll message.
    pub poll_text: Option<FreeText>,
    /// In a text, `{reason}` stands for a change poll's reason. An empty text leaves `msg` out.
    pub messages: BTreeMap<Occasion, MessageText>,
    pub refusals: BTreeMap<Rule, Wording>,
}

/// Why a domain check calls a name taken, in place of the usual words.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct CheckReasons {
    pub in_use: Option<Reason>,
    /// It is `pendingDelete`.
    pub deleted: Option<Reason>,
    pub reserved: Option<Reason>,
    pub invalid: Option<Reason>,
}

checked_text!(Omitted, |text| match text.split_once('/') {
    Some((parent, child)) if parent.contains(':') && !child.is_empty() && !child.contains(['/', ':']) =>
        Ok(text.to_owned()),
    _ => Err(Invalid::new("must be an element and its child, such as domain:infData/exDate")),
});
checked_text!(ResultKey, |text| match text
    .rsplit(' ')
    .next()
    .and_then(|code| Code::from_repr(code.parse().ok()?))
{
    Some(_) if text.split(' ').count() <= 2 => Ok(text.to_owned()),
    _ => Err(Invalid::new("must be a result code, or a command and a code such as `domain:create 1000`")),
});
checked_text!(ServerId, |text| text::line(text, 3, 64));
checked_text!(MessageText, |text| text::line(text, 0, 255));

impl Default for Dialect {
    fn default() -> Self {
        Self {
            server_id: ServerId::literal("epp-sandbox"),
            upper_case_names: false,
            unicode_names: false,
            languages: vec![Language::literal("en")],
            omit: Vec::new(),
            hidden_statuses: Vec::new(),
            always_updated: false,
            undisclosed_id: None,
            uuid_message_ids: false,
            check_reason_lang: false,
            check_reasons: CheckReasons::default(),
            time_zone: None,
            expiry_day_end: None,
            whole_seconds: false,
            lang_attributes: false,
            grace_end_dates: false,
            short_snapshots: false,
            server_acting_id: None,
            gaining_acts: false,
            pending_acting_id: None,
            polled_transfer_expiry: true,
            queue_dates: true,
            quote_refusals: true,
            explain_refusals: true,
            result_texts: BTreeMap::new(),
            login_text: None,
            poll_text: None,
            messages: BTreeMap::new(),
            refusals: BTreeMap::new(),
        }
    }
}

/// What a poll message tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Occasion {
    Change,
    TransferRequested,
    TransferApproved,
    TransferRejected,
    TransferCancelled,
    TransferServerApproved,
    PendingAction,
    RestoreRequested,
    LowBalance,
    /// This and the rest are sent only by a registry without change polls, and only if they have a text.
    AutoRenewed,
    ServerDeleted,
    ServerPurged,
    /// In these two, `{statuses}` stands for the list.
    StatusesAdded,
    StatusesRemoved,
}

/// A registry's own code and reason for a refusal. In the reason, `{ZONE}` is the zone in capitals.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Wording {
    #[schemars(with = "Option<u16>")]
    pub code: Option<Code>,
    pub reason: Option<FreeText>,
}

impl Dialect {
    pub fn check(&self) -> Result<(), &'static str> {
        if self.refusals.values().filter_map(|wording| wording.code).any(|code| code.number() < 2000) {
            Err("refusals: a refusal's code must be 2000 or more")
        } else if self.languages.is_empty() {
            Err("languages: there must be at least one")
        } else {
            Ok(())
        }
    }

    pub fn result_text(&self, code: Code, command: impl FnOnce() -> Option<String>) -> Option<&FreeText> {
        if self.result_texts.is_empty() {
            return None;
        }
        let find = |key: String| self.result_texts.get(&ResultKey(key.into()));
        command()
            .and_then(|command| find(format!("{command} {}", code.number())))
            .or_else(|| find(code.number().to_string()))
    }

    /// Gives a message this registry's text for it, if it has one.
    pub fn reword(&self, message: &mut Message) {
        let mut reason = None;
        let occasion = match &message.content {
            Content::ChangePoll(change) => {
                reason = change.attribution.reason.as_deref();
                Occasion::Change
            }
            Content::Transfer { transfer, .. } => match transfer.status {
                TransferStatus::Pending => Occasion::TransferRequested,
                TransferStatus::ClientApproved => Occasion::TransferApproved,
                TransferStatus::ClientRejected => Occasion::TransferRejected,
                TransferStatus::ClientCancelled | TransferStatus::ServerCancelled => {
                    Occasion::TransferCancelled
                }
                TransferStatus::ServerApproved => Occasion::TransferServerApproved,
            },
            Content::PendingAction { .. } => Occasion::PendingAction,
            Content::RestorePending { .. } => Occasion::RestoreRequested,
            Content::LowBalance { .. } => Occasion::LowBalance,
            _ => return,
        };
        if let Some(text) = self.messages.get(&occasion) {
            message.text = text.replace("{reason}", reason.unwrap_or(&message.text));
        }
    }

    /// Gives a refusal this registry's code and reason, if it has them, and then says what it was before.
    pub fn reword_refusal(&self, refusal: &mut Refusal, zone: impl FnOnce() -> String) -> Option<String> {
        let Wording { code, reason } = self.refusals.get(&refusal.rule?)?;
        let plain = format!("in plain words: {}", refusal.reason);
        refusal.code = code.unwrap_or(refusal.code);
        refusal.reason = reason.as_ref()?.replace("{ZONE}", &zone().to_ascii_uppercase());
        Some(plain)
    }

    /// What the quirk `local-times` respells a response in, unless its times are local already.
    pub fn for_local_times(&self) -> Option<Self> {
        static ZONE: LazyLock<Option<TimeZone>> = LazyLock::new(|| "Europe/Zurich".parse().ok());
        let local = || Self { time_zone: ZONE.clone(), whole_seconds: self.whole_seconds, ..Self::default() };
        self.time_zone.is_none().then(local)
    }

    /// When a registration that the store has ending at `time` is said to end, and does.
    pub fn expiry(&self, time: Time) -> Time {
        self.expiry_day_end.as_ref().map_or(time, |zone| zone.end_of_day(time))
    }

    pub fn time(&self, time: Time) -> String {
        time.written(self.time_zone.as_ref().map_or(0, |zone| zone.offset_at(time)), self.whole_seconds)
    }
}
