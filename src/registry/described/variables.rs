//! Gathering what a template or condition sees.

use std::fmt::Display;

use crate::{
    model::{
        description::{template::Needs, variables::Variables},
        object::{
            contact::ContactData,
            info::{Details, Info},
            record::{Data, Object},
            view::View,
        },
        policy::Policy,
        value::{
            refusal::{Code, Refusal},
            text::ClientId,
            time::Time,
        },
    },
    registry::{error::Result, flow::Flow, money::accounts::account},
    store::Conn,
};

/// A mistake in a description that shows only with certain values.
pub fn failure(what: impl Display, why: impl Display) -> Refusal {
    Code::Failed.because(format!("the configuration's {what} failed: {why}"))
}

/// What a set of variables is for, and so what must be read for it.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub policy: &'a Policy,
    pub now: Time,
    /// The registrar whose command it is, or who is told.
    pub client: Option<&'a ClientId>,
    pub needs: Needs,
}

impl Scope<'_> {
    /// With the view's computed fields. One that fails is left out, so that the object can still be seen.
    pub async fn variables(self, conn: &mut Conn, view: Option<View>) -> Result<Variables> {
        let Self { policy, now, client, mut needs } = self;
        let mut registrant = None;
        if let Some(View { info, .. }) = &view {
            let fields =
                policy.description.sections(info.kind()).flat_map(|(_, section)| section.fields.values());
            needs = needs | fields.filter_map(|field| Some(&field.computed.as_ref()?.source)).collect();
            if let (Details::Domain(domain), true) = (&info.details, needs.registrant)
                && let Some(id) = &domain.registrant
            {
                registrant = conn.object::<ContactData>(id).await?;
            }
        }
        let payer =
            client.or(view.as_ref().map(|view| &view.info.registrar)).filter(|_| needs.account).cloned();
        let mut variables = Variables::new(view, now);
        if let Some(contact) = registrant {
            variables.set_value(
                "registrant_contact",
                Variables::new(Some(View::of(&contact, policy)), now).value(),
            );
        }
        if let Some(payer) = payer {
            let funds = account(conn, &payer).await?.funds;
            let mut shown = serde_json::json!(funds);
            shown["available"] = serde_json::json!(funds.available());
            shown["currency"] = serde_json::json!(policy.for_first_zone().currency);
            variables.set("account", shown);
        }
        if let Some(client) = client {
            variables.set_value("client", (**client).into());
        }
        variables.set_value("registry_id", (*policy.registry.id).into());
        for (field, error) in variables.compute_fields(&policy.description) {
            tracing::error!(%field, %error, "a computed field failed");
        }
        Ok(variables)
    }

    /// The view with its computed fields.
    pub async fn complete(self, conn: &mut Conn, view: View) -> Result<View> {
        if self.policy.description.sections(view.info.kind()).next().is_none() {
            return Ok(view);
        }
        let variables = self.variables(conn, Some(view.clone())).await?;
        Ok(variables.view().cloned().unwrap_or(view))
    }
}

impl Flow<'_> {
    /// Those of a change. A purged object is seen as it was.
    pub(super) async fn variables(
        &mut self,
        before: Option<View>,
        after: Option<View>,
        needs: Needs,
    ) -> Result<Variables> {
        let scope = Scope { policy: &self.policy, now: self.now, client: self.actor.as_registrar(), needs };
        let mut variables = scope.variables(self.tx, after.or_else(|| before.clone())).await?;
        if before.is_some() {
            variables.set_value("before", scope.variables(self.tx, before).await?.value());
        }
        let actor = &self.actor;
        variables.set("who", &actor.who);
        variables.set("reason", &actor.reason);
        variables.set("case", &actor.case);
        variables.set("actor", <&str>::from(&actor.role));
        variables.set("cl_trid", &actor.trid.cl_trid);
        variables.set("sv_trid", &actor.trid.sv_trid);
        variables.set("values", &actor.action.values);
        Ok(variables)
    }
}

/// Freezes the computed fields in a change poll.
pub async fn on_snapshot<T: Data>(flow: &mut Flow<'_>, object: &Object<T>, info: &mut Info) -> Result<()> {
    if flow.policy.description.sections(T::KIND).next().is_some() {
        let scope = Scope { policy: &flow.policy, now: flow.now, client: None, needs: Needs::default() };
        info.fields = Box::pin(scope.complete(flow.tx, View::of(object, &flow.policy))).await?.info.fields;
    }
    Ok(())
}
