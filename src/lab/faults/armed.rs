//! The faults that are still to come.

use std::{
    num::NonZeroU32,
    sync::{Mutex, MutexGuard, PoisonError},
};

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::fault::Fault;
use crate::model::value::{
    refusal::{Code, Refusal},
    text::ClientId,
    time::Time,
};

const MAX_RULES: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ArmedFault {
    pub id: i64,
    pub fault: Fault,
}

#[derive(Default)]
pub struct Faults(Mutex<Armed>);

#[derive(Default)]
struct Armed {
    /// Each draws its own chances, so that no other fault changes what its seed gives.
    faults: Vec<(ArmedFault, Xoshiro256PlusPlus)>,
    last_id: i64,
}

impl Faults {
    fn armed(&self) -> MutexGuard<'_, Armed> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Without those whose `until` has come.
    fn armed_at(&self, now: Time) -> MutexGuard<'_, Armed> {
        let mut armed = self.armed();
        armed.faults.retain(|(armed, _)| !armed.fault.is_over(now));
        armed
    }

    pub fn arm(&self, fault: Fault, now: Time) -> Result<ArmedFault, Refusal> {
        let (fault, mut armed) = (fault.settled(now)?, self.armed_at(now));
        if armed.faults.len() >= MAX_RULES {
            return Err(Code::Policy.because(format!("{MAX_RULES} faults are waiting already")).conflict());
        }
        armed.last_id += 1;
        let chances = Xoshiro256PlusPlus::seed_from_u64(fault.seed.unwrap_or_default());
        let fault = ArmedFault { id: armed.last_id, fault };
        armed.faults.push((fault.clone(), chances));
        Ok(fault)
    }

    pub fn list(&self, now: Time) -> Vec<ArmedFault> {
        self.armed_at(now).faults.iter().map(|(armed, _)| armed.clone()).collect()
    }

    pub fn any_names_an_object(&self) -> bool {
        self.armed().faults.iter().any(|(armed, _)| armed.fault.object.is_some())
    }

    /// Gives the faults that were removed.
    pub fn disarm(&self, unwanted: impl Fn(&ArmedFault) -> bool) -> Vec<ArmedFault> {
        self.armed().faults.extract_if(.., |(armed, _)| unwanted(armed)).map(|(armed, _)| armed).collect()
    }

    /// Removes one registrar's faults, or everyone's.
    pub fn disarm_for(&self, registrar: Option<&ClientId>) -> Vec<ArmedFault> {
        self.disarm(|armed| registrar.is_none() || armed.fault.registrar.as_ref() == registrar)
    }

    /// The oldest fault that this command meets, which is then used up by one.
    pub fn strike(
        &self,
        registrar: Option<&ClientId>,
        command: &str,
        object: Option<&str>,
        now: Time,
    ) -> Option<Fault> {
        self.strike_where(|fault| fault.matches(registrar, command, object), now)
    }

    pub fn strike_connection(&self, now: Time) -> Option<Fault> {
        self.strike_where(|fault| fault.kind.is_of_connection(), now)
    }

    fn strike_where(&self, matches: impl Fn(&Fault) -> bool, now: Time) -> Option<Fault> {
        let faults = &mut self.armed_at(now).faults;
        let (at, armed) = faults.iter_mut().enumerate().find_map(|(at, (armed, chances))| {
            let fault = Some(&mut armed.fault).filter(|fault| matches(fault))?;
            let is_skipped = fault.skip > 0;
            fault.skip = fault.skip.saturating_sub(1);
            (!is_skipped && fault.probability.is_none_or(|it| chances.random_bool(it))).then_some((at, fault))
        })?;
        match armed.times.map(|times| NonZeroU32::new(times.get() - 1)) {
            Some(None) => Some(faults.remove(at).0.fault),
            left => {
                armed.times = left.flatten();
                Some(armed.clone())
            }
        }
    }
}
