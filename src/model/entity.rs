//! What the registry keeps beside domains, hosts and contacts. All kinds share one table.

use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{
    extension::{application::Application, maintenance::Maintenance, token::Allocation},
    money::{
        account::{Account, HeldFunds, LedgerEntry},
        add_grace::AddGraceMonth,
    },
    value::{text::ClientId, time::Time},
    zone_change::{ListPart, ScheduledChange, ZoneEdits},
};

pub trait Entity: Serialize + DeserializeOwned + Send + Sync {
    /// Its tag in an export, too.
    const KIND: &'static str;

    /// No other of its kind has this name.
    fn name(&self) -> String;

    /// A registrar whose reset removes it.
    fn owner(&self) -> Option<&ClientId> {
        None
    }

    /// What it can be listed by.
    fn subject(&self) -> &str {
        self.owner().map_or("", |owner| owner)
    }

    /// What stands for it where it uses a host or contact. No domain's name has a space.
    fn referrer(&self) -> String {
        format!("{} {}", Self::KIND, self.name())
    }

    /// When the clock next comes to it.
    fn due(&self) -> Option<Time> {
        None
    }
}

/// An entity of any kind, as an export has it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AnyEntity {
    Account(Account),
    LedgerEntry(LedgerEntry),
    HeldFunds(HeldFunds),
    AddGraceMonth(AddGraceMonth),
    Allocation(Allocation),
    Application(Box<Application>),
    Maintenance(Box<Maintenance>),
    ZoneEdits(ZoneEdits),
    ZoneChange(ScheduledChange),
    ListPart(ListPart),
}

impl Entity for Account {
    const KIND: &'static str = "account";

    fn name(&self) -> String {
        self.registrar.to_string()
    }

    fn owner(&self) -> Option<&ClientId> {
        Some(&self.registrar)
    }
}

impl Entity for LedgerEntry {
    const KIND: &'static str = "ledger_entry";

    fn name(&self) -> String {
        Self::key(&self.registrar, self.number)
    }

    fn owner(&self) -> Option<&ClientId> {
        Some(&self.registrar)
    }
}

impl Entity for HeldFunds {
    const KIND: &'static str = "held_funds";

    fn name(&self) -> String {
        self.purpose.clone()
    }

    fn owner(&self) -> Option<&ClientId> {
        Some(&self.registrar)
    }
}

impl Entity for AddGraceMonth {
    const KIND: &'static str = "add_grace_month";

    fn name(&self) -> String {
        Self::key(&self.registrar, &self.zone)
    }

    fn owner(&self) -> Option<&ClientId> {
        Some(&self.registrar)
    }
}

impl Entity for Allocation {
    const KIND: &'static str = "allocation";

    fn name(&self) -> String {
        self.name.to_string()
    }
}

impl Entity for Application {
    const KIND: &'static str = "application";

    fn name(&self) -> String {
        self.id.to_string()
    }

    fn owner(&self) -> Option<&ClientId> {
        Some(&self.domain.sponsor)
    }

    fn subject(&self) -> &str {
        &self.domain.data.name
    }
}

impl Entity for Maintenance {
    const KIND: &'static str = "maintenance";

    fn name(&self) -> String {
        self.id.to_string()
    }

    fn due(&self) -> Option<Time> {
        self.next_notice
    }
}

impl Entity for ZoneEdits {
    const KIND: &'static str = "zone_edits";

    fn name(&self) -> String {
        self.zone.to_string()
    }
}

impl Entity for ScheduledChange {
    const KIND: &'static str = "zone_change";

    fn name(&self) -> String {
        format!("{:010}", self.number)
    }

    fn due(&self) -> Option<Time> {
        Some(self.at)
    }
}

impl Entity for ListPart {
    const KIND: &'static str = "list_part";

    fn name(&self) -> String {
        format!("{} {:08}", self.digest, self.number)
    }

    fn subject(&self) -> &str {
        &self.digest
    }
}
