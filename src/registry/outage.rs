//! Whether the sandbox clock is inside a maintenance event that takes EPP down.

use super::handle::Registry;

impl Registry {
    /// Another server's change or advance shows within one tick.
    pub fn is_in_outage(&self) -> bool {
        let outages = &self.versioned_policy.borrow().outages;
        // Not the time that an advance is passing through, so that a jump over a window never feels it.
        let now = || self.seen.borrow().clock.target(self.real_time());
        outages.iter().any(|window| window.contains(&now()))
    }

    pub(super) fn note_outage(&self) {
        self.in_outage.send_if_modified(|known| {
            let is_in_outage = self.is_in_outage();
            std::mem::replace(known, is_in_outage) != is_in_outage
        });
    }

    /// Ends once an outage has begun since this call, even if it is over by then.
    pub fn next_outage(&self) -> impl Future<Output = ()> + use<> {
        let mut state = self.in_outage.subscribe();
        // With a running clock, the end of an outage is noted up to a tick late.
        let was_in_outage = *state.borrow_and_update();
        async move {
            if state.changed().await.is_ok() && was_in_outage {
                let _ = state.wait_for(|is_in_outage| *is_in_outage).await;
            }
        }
    }
}
