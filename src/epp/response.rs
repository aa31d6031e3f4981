//! Responses (RFC 5730 §2.6), with what the login did not choose set aside as RFC 9038 says.

use super::{
    ext::{change_poll, change_request, rgp, secdns},
    mapping::{
        common::{self, transaction_ids},
        contact, domain, host,
    },
    value::Rejection,
    xml::{Element, Ns},
};
use crate::model::{
    object::info::{Details, Info},
    outcome::Outcome,
    poll::message::{Content, Message},
    service::{Service, Services},
    value::{key::Key, refusal::Code, text::TrId},
};

const NS: Ns = Ns::Epp;

pub struct Response {
    pub code: Code,
    /// The `extValue` elements of a refusal.
    faults: Vec<Element>,
    queue: Option<Element>,
    data: Vec<Element>,
    extensions: Vec<Element>,
}

impl From<Code> for Response {
    fn from(code: Code) -> Self {
        Self { code, faults: Vec::new(), queue: None, data: Vec::new(), extensions: Vec::new() }
    }
}

impl From<Rejection> for Response {
    fn from(mut rejection: Rejection) -> Self {
        let (code, others) = (rejection.refusal.code, std::mem::take(&mut rejection.others));
        let fault = |Rejection { refusal, element, .. }| {
            ext_value(element.map_or_else(|| NS.element("undef"), |element| *element), refusal.reason)
        };
        Self { faults: [rejection].into_iter().chain(others).map(fault).collect(), ..code.into() }
    }
}

impl From<Outcome> for Response {
    fn from(outcome: Outcome) -> Self {
        let with = |code: Code, data| Self { data: vec![data], ..code.into() };
        match outcome {
            Outcome::Done => Code::Ok.into(),
            Outcome::Pending => Code::Pending.into(),
            Outcome::Checked(kind, answers) => with(Code::Ok, common::check_data(kind, &answers)),
            Outcome::Info(info, auth_info) => Self::from(Code::Ok).showing(&info, auth_info.as_deref()),
            Outcome::Created { object, at, expires_at } => {
                with(Code::Ok, common::create_data(&object, at, expires_at))
            }
            Outcome::Renewed(name, expires_at) => {
                with(Code::Ok, common::renew_data(&Key::Domain(name), Some(expires_at)))
            }
            Outcome::RestoreRequested => {
                Self { extensions: rgp::restore_requested().into_iter().collect(), ..Code::Ok.into() }
            }
            Outcome::TransferRequested(key, transfer) => {
                with(Code::Pending, common::transfer_data(&key, &transfer))
            }
            Outcome::Transfer(key, transfer) => with(Code::Ok, common::transfer_data(&key, &transfer)),
            // The mappings require this data of every success, but no expiry is known until it runs.
            Outcome::Linked(rehearsed) => match *rehearsed {
                Outcome::Created { object, at, .. } => {
                    with(Code::Pending, common::create_data(&object, at, None))
                }
                Outcome::Renewed(name, _) => {
                    with(Code::Pending, common::renew_data(&Key::Domain(name), None))
                }
                _ => Code::Pending.into(),
            },
            Outcome::ChangeRequestsChecked(answers) => with(Code::Ok, change_request::check_data(&answers)),
            Outcome::ChangeRequestInfo(request) => with(Code::Ok, change_request::info_data(&request)),
            Outcome::ChangeRequestUpdated(receipt) => {
                with(Code::Ok, change_request::update_data(receipt.as_deref()))
            }
        }
    }
}

impl Response {
    /// The answer to a poll request that finds a message.
    pub fn message(id: String, count: i64, message: &Message) -> Self {
        let mut response = Self::from(Code::AckToDequeue).with_queue(id, count);
        response.queue = response.queue.map(|queue| {
            queue.child(NS.leaf("qDate", message.queued_at)).child(NS.leaf("msg", &message.text))
        });
        match &message.content {
            Content::ChangePoll(change) => {
                response.extensions.push(change_poll::change_data(change));
                return response.showing(&change.object, None);
            }
            Content::Transfer { object, transfer, completes } => {
                response.data.push(common::transfer_data(object, transfer));
                response.data.extend(
                    completes.as_ref().map(|completion| common::pending_action_data(object, completion)),
                );
            }
            Content::PendingAction { object, completion } => {
                response.data.push(common::pending_action_data(object, completion))
            }
            Content::ChangeRequest(request) => response.data.push(change_request::info_data(request)),
            Content::Notice => {}
        }
        response
    }

    pub fn with_queue(self, id: String, count: i64) -> Self {
        Self { queue: Some(NS.element("msgQ").attr("count", count).attr("id", id)), ..self }
    }

    pub fn has_queue(&self) -> bool {
        self.queue.is_some()
    }

    fn showing(mut self, info: &Info, auth_info: Option<&str>) -> Self {
        self.data.push(match &info.details {
            Details::Domain(domain) => {
                self.extensions.extend(secdns::info_data(&domain.dnssec));
                self.extensions.extend(rgp::info_data(&domain.rgp_statuses));
                domain::info_data(info, domain, auth_info)
            }
            Details::Host(host) => host::info_data(info, host),
            Details::Contact(contact) => contact::info_data(info, contact, auth_info),
        });
        self
    }

    /// A poll message keeps what the login did not choose in `extValue`. Any other response does
    /// so only for a client that asked for that, and otherwise leaves it out.
    pub fn render(self, trid: &TrId, chosen: Services) -> Element {
        let is_chosen = |part: &Element| part.ns.service().is_some_and(|service| chosen.contains(service));
        let (data, mut unhandled): (Vec<_>, Vec<_>) = self.data.into_iter().partition(is_chosen);
        let (extensions, unhandled_extensions): (Vec<_>, Vec<_>) =
            self.extensions.into_iter().partition(is_chosen);
        if self.code == Code::AckToDequeue || chosen.contains(Service::UnhandledNamespaces) {
            unhandled.extend(unhandled_extensions);
        }
        let unhandled = unhandled.into_iter().map(|part| {
            let reason = format!("{} not in login services", part.ns.uri());
            ext_value(part, reason)
        });
        let result = NS.element("result").attr("code", self.code.number()).child(NS.leaf("msg", self.code));
        let response = (NS.element("response").child(result.children(self.faults).children(unhandled)))
            .children(self.queue)
            .children(NS.element("resData").children(data).unless_empty())
            .children(NS.element("extension").children(extensions).unless_empty())
            .child(transaction_ids(NS.element("trID"), trid));
        NS.element("epp").child(response)
    }
}

fn ext_value(element: Element, reason: String) -> Element {
    NS.element("extValue").child(NS.element("value").child(element)).child(NS.leaf("reason", reason))
}
