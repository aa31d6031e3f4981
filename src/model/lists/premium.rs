//! Premium labels, and what each costs.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize, Serializer};

use super::label_list::{Label, LabelList};
use crate::model::{
    money::amount::Amount,
    value::{
        shape::ShortOrFull,
        text::{self, Invalid, checked_text},
    },
};

checked_text!(TierName, |text| text::token(text, 1, 64));

/// Each price is for a year. One that is left out is that of the tier, or else of the zone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct PremiumPrices {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub create: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renew: Option<Amount>,
    /// If left out, it is the premium price of a renew.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transfer: Option<Amount>,
    /// Its class in the fee extension, and its entry in `tiers`, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tier: Option<TierName>,
}

/// One price for a year's create, renew or transfer, or an object with each.
#[derive(Clone, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "ShortOrFull<Amount, PremiumPrices>")]
pub struct Premium(pub PremiumPrices);

impl TryFrom<ShortOrFull<Amount, PremiumPrices>> for Premium {
    type Error = Invalid;

    fn try_from(shape: ShortOrFull<Amount, PremiumPrices>) -> Result<Self, Invalid> {
        match shape {
            ShortOrFull::Short(price) => {
                Self::new(PremiumPrices { create: Some(price), renew: Some(price), ..Default::default() })
            }
            ShortOrFull::Full(prices) => Self::new(prices),
        }
    }
}

impl Serialize for Premium {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            PremiumPrices { create: Some(price), renew, transfer: None, tier: None }
                if *renew == Some(*price) =>
            {
                price.serialize(serializer)
            }
            prices => prices.serialize(serializer),
        }
    }
}

impl Premium {
    pub fn new(prices: PremiumPrices) -> Result<Self, Invalid> {
        match Self(prices) {
            it if it.amounts().any(|price| price < Amount::ZERO) => Err(Invalid::new("must not be negative")),
            it if it.amounts().next().is_none() && it.0.tier.is_none() => {
                Err(Invalid::new("must have a price or a tier"))
            }
            it => Ok(it),
        }
    }

    fn amounts(&self) -> impl Iterator<Item = Amount> {
        [self.0.create, self.0.renew, self.0.transfer].into_iter().flatten()
    }

    /// Its tier, if it has no price of its own.
    pub fn priced_by(&self) -> Option<&TierName> {
        self.0.tier.as_ref().filter(|_| self.amounts().next().is_none())
    }

    /// Its value in a [`LabelList`], which is stored.
    pub fn listed(&self) -> String {
        let PremiumPrices { create, renew, transfer, tier } = &self.0;
        let [create, renew, transfer] =
            [create, renew, transfer].map(|it| it.map(|it| it.to_string()).unwrap_or_default());
        format!("{create},{renew},{transfer},{}", tier.as_deref().unwrap_or_default())
    }

    fn from_listed(value: &str) -> Result<Self, Invalid> {
        let mut parts = value.splitn(4, ',').map(|part| Some(part).filter(|it| !it.is_empty()));
        let mut price = || parts.next().flatten().map(str::parse).transpose();
        let (create, renew, transfer) = (price()?, price()?, price()?);
        Self::new(PremiumPrices {
            create,
            renew,
            transfer,
            tier: parts.next().flatten().map(str::parse).transpose()?,
        })
    }
}

/// With `None`, a label is premium no longer.
pub type PremiumChanges = BTreeMap<Label, Option<Premium>>;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(try_from = "PremiumChanges")]
#[schemars(inline, !try_from, with = "PremiumChanges")]
pub struct Premiums {
    pub listed: Arc<LabelList>,
    /// The tiers that labels of the list take their prices from.
    needed_tiers: BTreeSet<TierName>,
    /// They lie over the list, so that a change does not copy it.
    changes: PremiumChanges,
}

impl TryFrom<PremiumChanges> for Premiums {
    type Error = Invalid;

    fn try_from(labels: PremiumChanges) -> Result<Self, Invalid> {
        Self::of(labels.into_iter().filter_map(|(label, it)| Some((label, it?.listed()))).collect())
    }
}

impl Serialize for Premiums {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let listed = self.listed.rows().map(|(label, _)| label).filter(|it| !self.changes.contains_key(*it));
        let labels = listed.chain(self.changes.keys().map(|label| &**label));
        serializer.collect_map(labels.filter_map(|label| Some((label, self.get(label)?))))
    }
}

impl Premiums {
    pub fn of(list: LabelList) -> Result<Self, Invalid> {
        let mut needed_tiers = BTreeSet::new();
        for (_, value) in list.rows() {
            needed_tiers.extend(Premium::from_listed(value)?.priced_by().cloned());
        }
        Ok(Self { listed: list.into(), needed_tiers, changes: PremiumChanges::new() })
    }

    pub fn get(&self, label: &str) -> Option<Premium> {
        self.changes.get(label).cloned().unwrap_or_else(|| Premium::from_listed(self.listed.get(label)?).ok())
    }

    pub fn count(&self) -> usize {
        let added = self.changes.values().flatten().count();
        self.listed.count() + added - self.changes.keys().filter(|it| self.listed.get(it).is_some()).count()
    }

    pub fn is_too_long_to_show(&self) -> bool {
        self.listed.is_too_long_to_show()
    }

    pub fn needed_tiers(&self) -> impl Iterator<Item = &TierName> {
        self.needed_tiers.iter().chain(self.changes.values().flatten().filter_map(Premium::priced_by))
    }

    pub fn change(&mut self, changes: PremiumChanges) {
        self.changes.extend(changes);
    }

    /// The list alone.
    pub fn unchanged(&self) -> Self {
        Self { changes: PremiumChanges::new(), ..self.clone() }
    }
}
