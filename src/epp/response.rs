//! Responses (RFC 5730 §2.6), with what the login did not choose set aside as RFC 9038 says.

use super::{
    described, dialect,
    ext::practices::UNHANDLED,
    mapping::common::transaction_ids,
    parsed::Parsed,
    replay::replay,
    service::{Payload, ResponseContext, Services},
    style,
    table::{SERVICES, all_services},
    value::Rejection,
    xml::{Element, Ns},
};
use crate::model::{
    dialect::Dialect,
    extension::values::ResponseExtensions,
    outcome::Outcome,
    policy::Policy,
    poll::message::{Content, Message},
    value::{
        refusal::Code,
        text::{FreeText, TrId},
    },
    wire::{Style, Styles},
};

const NS: Ns = Ns::Epp;

pub struct Response {
    pub code: Code,
    payload: Payload,
    response_extensions: ResponseExtensions,
    /// The elements that a refusal is about, each with its reason.
    errors: Vec<(Option<Box<Element>>, String)>,
    /// In place of the code's usual text.
    text: Option<FreeText>,
    queue: Option<Element>,
}

/// Whom a response is written for, and what they sent.
pub struct Recipient<'a> {
    pub policy: &'a Policy,
    pub chosen: &'a Services,
    pub styles: &'a Styles,
    pub command: Option<&'a Parsed>,
}

impl From<Code> for Response {
    fn from(code: Code) -> Self {
        Self {
            code,
            payload: Payload::Nothing,
            response_extensions: ResponseExtensions::default(),
            errors: Vec::new(),
            text: None,
            queue: None,
        }
    }
}

impl From<Rejection> for Response {
    fn from(mut rejection: Rejection) -> Self {
        let (refusal, others) = ((*rejection.refusal).clone(), std::mem::take(&mut rejection.others));
        let error = |Rejection { refusal, element, .. }| (element, refusal.reason);
        let errors = [rejection].into_iter().chain(others).map(error).collect();
        let code = refusal.code;
        Self { payload: Payload::Refusal(refusal), errors, ..code.into() }
    }
}

impl From<Outcome> for Response {
    fn from(outcome: Outcome) -> Self {
        let waits = matches!(
            outcome,
            Outcome::Pending | Outcome::TransferRequested(..) | Outcome::Deferred(_) | Outcome::Reviewed(_)
        );
        Self { payload: Payload::Outcome(outcome), ..if waits { Code::Pending } else { Code::Ok }.into() }
    }
}

impl Response {
    /// The answer to a poll request that finds a message.
    pub fn message(id: String, count: i64, message: Message, dialect: &Dialect) -> Self {
        let queue = (queue(id, count)
            .children(NS.leaves("qDate", dialect.queue_dates.then_some(message.queued_at))))
        .children(NS.leaves("msg", Some(&message.text).filter(|text| !text.is_empty())));
        let text = dialect.poll_text.clone();
        Self { queue: Some(queue), text, payload: Payload::Message(message), ..Code::AckToDequeue.into() }
    }

    pub fn logged_in(dialect: &Dialect) -> Self {
        Self { text: dialect.login_text.clone(), ..Code::Ok.into() }
    }

    /// A message as a login that chose every service gets it.
    pub fn preview(id: String, count: i64, message: Message, policy: &Policy, styles: &Styles) -> Element {
        let to = Recipient { policy, chosen: &all_services(policy), styles, command: None };
        Self::message(id, count, message, &policy.dialect).render(&TrId::new(None), &to)
    }

    pub fn with_extensions(self, response_extensions: ResponseExtensions) -> Self {
        Self { response_extensions, ..self }
    }

    pub fn with_queue(self, id: String, count: i64) -> Self {
        Self { queue: Some(queue(id, count)), ..self }
    }

    /// The id and the content of the message that it carries.
    pub fn carried(&self) -> Option<(String, &Content)> {
        Some((self.queue.as_ref()?.attribute("id")?, self.payload.content()?))
    }

    pub fn has_queue(&self) -> bool {
        self.queue.is_some()
    }

    /// A poll message keeps what the login did not choose in `extValue`. Any other response does
    /// so only for a client that asked for that, and otherwise leaves it out.
    pub fn render(self, trid: &TrId, to: &Recipient) -> Element {
        if let (Some(Content::Replayed(captured)), Some(queue)) = (self.payload.content(), &self.queue) {
            let [id, count] = ["id", "count"].map(|name| queue.attribute(name).unwrap_or_default());
            return Element::verbatim(replay(captured, &id, &count, trid));
        }
        let (object, sent) =
            (to.command.and_then(Parsed::object), to.command.map_or(&[][..], Parsed::extensions));
        let mut context = ResponseContext {
            payload: &self.payload,
            response_extensions: &self.response_extensions,
            policy: to.policy,
            ns: &NS,
            chosen: to.chosen,
            object,
            sent,
            asked: None,
            data: Vec::new(),
            extensions: Vec::new(),
            in_message: Vec::new(),
        };
        for service in SERVICES.iter() {
            (context.ns, context.asked) = (&service.ns, sent.iter().find(|element| element.ns == service.ns));
            (service.write)(&mut context);
        }
        described::info::write(&mut context);
        described::templates::write(&mut context);
        let mut queue = self.queue;
        if let Some(queue) = queue.as_mut().filter(|_| !context.in_message.is_empty()) {
            queue.children.retain(|child| child.name != "msg");
            queue.children.push(NS.element("msg").children(context.in_message));
        }
        let (is_message, is_refusal) =
            (self.code == Code::AckToDequeue, matches!(self.payload, Payload::Refusal(_)));
        // A service that the login need not name answers the commands that use it, and no others.
        let is_wanted = |ns: &Ns| {
            to.chosen.contains(ns)
                || (is_refusal || sent.iter().any(|it| it.ns == *ns))
                    && all_services(to.policy).is_implied(ns, to.policy)
        };
        let is_sent =
            |aside| move |part: &Element| is_wanted(&part.ns) && !(is_message && to.styles.has(aside));
        let (data, mut unhandled): (Vec<_>, Vec<_>) =
            context.data.into_iter().partition(is_sent(Style::UnhandledObjects));
        let (extensions, unhandled_extensions): (Vec<_>, Vec<_>) =
            context.extensions.into_iter().partition(is_sent(Style::UnhandledExtensions));
        if is_message || to.chosen.contains(&UNHANDLED) {
            unhandled.extend(unhandled_extensions);
        }
        let unhandled = unhandled.into_iter().map(|part| {
            let reason = format!("{} not in login services", part.ns.uri());
            ext_value(part, reason)
        });
        let errors = self.errors.into_iter().filter(|_| to.policy.dialect.explain_refusals).map(
            |(element, reason)| {
                let quoted = element.filter(|_| to.policy.dialect.quote_refusals);
                ext_value(quoted.map_or_else(|| NS.element("undef"), |element| *element), reason)
            },
        );
        let text =
            self.text.as_ref().or_else(|| to.policy.dialect.result_text(self.code, || to.command?.label()));
        let text = text.map_or_else(|| NS.leaf("msg", self.code), |text| NS.leaf("msg", text));
        let result = NS.element("result").attr("code", self.code.number()).child(text);
        let response = (NS.element("response").child(result.children(errors).children(unhandled)))
            .children(queue)
            .children(NS.element("resData").children(data).unless_empty())
            .children(NS.element("extension").children(extensions).unless_empty())
            .child(transaction_ids(NS.element("trID"), trid));
        let mut root = NS.element("epp").child(response);
        dialect::reshape_all(&mut root, &to.policy.dialect);
        // A refusal quotes the client's own element, which must stay as it was sent.
        if !is_refusal {
            style::apply(&mut root, to.styles);
        }
        dialect::apply(&mut root, &to.policy.dialect);
        root
    }
}

fn queue(id: String, count: i64) -> Element {
    NS.element("msgQ").attr("count", count).attr("id", id)
}

fn ext_value(element: Element, reason: String) -> Element {
    NS.element("extValue").child(NS.element("value").child(element)).child(NS.leaf("reason", reason))
}
