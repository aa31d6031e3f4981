//! `epp-sandbox domain`, `host` and `contact`

mod help;

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use self::help::Verbs;
pub use self::help::help;
use super::{
    remote::{Remote, items, plain, queued, table},
    snapshots::with_progress,
    terminal::Refused,
};
use crate::{
    admin::client::{CallError, escape},
    lab::actions::actions,
    model::value::key::Kind,
};

/// Refuses a word that is neither a built-in action nor one that the server names.
fn require_action(kind: Kind, action: &str, remote: &Remote) -> Result<()> {
    if actions().iter().any(|it| it.kind == kind && it.name == action) {
        return Ok(());
    }
    let listed = match remote.client().map(|api| api.all("/actions")) {
        // Each of several registries has its own actions, and the call itself finds the one that is meant.
        Ok(Err(CallError::Refused { status: 409, .. })) => return Ok(()),
        Ok(Err(refusal @ CallError::Refused { status: 404, .. })) => return Err(refusal.into()),
        listed => listed.ok().and_then(Result::ok).unwrap_or_default(),
    };
    let names: Vec<_> =
        listed.iter().filter(|it| it["kind"] == kind.to_string()).map(|it| plain(&it["name"])).collect();
    match names.iter().any(|name| name == action) {
        true => Ok(()),
        false if names.is_empty() => {
            bail!(
                "{action} is not an action on a {kind}, and no server answered that could name it as one of its own"
            )
        }
        false => bail!("{action} is not an action on a {kind}; there are {}", names.join(", ")),
    }
}

#[derive(clap::Args)]
pub struct Args {
    /// One of the actions below, or one that the server's preset or configuration names
    #[arg(value_parser = Verbs, hide_possible_values = true)]
    action: String,
    /// The name or id; an action on domains takes several
    names: Vec<String>,
    /// Act on all of this registrar's domains
    #[arg(long, value_name = "REGISTRAR", conflicts_with = "names")]
    all_of: Option<String>,
    /// The sponsor, or in a list, only this registrar's
    #[arg(long)]
    registrar: Option<String>,
    /// With show, also print the authInfo; with transfer --as, the authInfo to send
    #[arg(long, value_name = "CODE")]
    auth_info: Option<Option<String>>,
    /// Run a transfer as this registrar's own command
    #[arg(long = "as", value_name = "REGISTRAR")]
    acting: Option<String>,
    /// Who ran the operation
    #[arg(long)]
    who: Option<String>,
    /// Why, in at most 32 characters
    #[arg(long)]
    reason: Option<String>,
    /// The reason's language, such as fr
    #[arg(long, value_name = "TAG")]
    reason_lang: Option<String>,
    /// The case's id
    #[arg(long, value_name = "ID")]
    case: Option<String>,
    /// urs, udrp, or the name of a custom type [default: from the action]
    #[arg(long, value_name = "TYPE", requires = "case")]
    case_type: Option<String>,
    /// Which states to send, whatever the registrar's profile says
    #[arg(long, value_parser = ["before-after", "after"])]
    states: Option<String>,
    /// The step or the operation's name
    #[arg(long)]
    op: Option<String>,
    /// The gaining registrar
    #[arg(long, value_name = "REGISTRAR")]
    to: Option<String>,
    /// The period
    #[arg(long)]
    years: Option<u32>,
    /// The day to move the expiry to
    #[arg(long, value_name = "MM-DD")]
    month_day: Option<String>,
    /// Remove it at once
    #[arg(long)]
    purge: bool,
    /// Auto-delete it first if need be
    #[arg(long)]
    force: bool,
    /// A name server
    #[arg(long, value_name = "HOST")]
    ns: Vec<String>,
    /// A host's address
    #[arg(long, value_name = "IP")]
    address: Vec<String>,
    /// A status to add
    #[arg(long, value_name = "STATUS")]
    add_status: Vec<String>,
    /// A status to remove
    #[arg(long, value_name = "STATUS")]
    remove_status: Vec<String>,
    /// A name server to add
    #[arg(long, value_name = "HOST")]
    add_ns: Vec<String>,
    /// A name server to remove
    #[arg(long, value_name = "HOST")]
    remove_ns: Vec<String>,
    /// Any other fields of the admin API, as a JSON object
    #[arg(long, value_name = "JSON")]
    data: Option<String>,
    #[command(flatten)]
    remote: Remote,
}

impl Args {
    /// With `show`, `--auth-info` takes no value, so the word after it is the action or the name.
    fn with_words_in_place(mut self) -> Self {
        let Some(value) = &mut self.auth_info else { return self };
        if let Some(show) = value.take_if(|word| word == "show" && self.names.is_empty()) {
            self.names.push(std::mem::replace(&mut self.action, show));
        }
        self.names.extend(value.take_if(|_| self.action == "show"));
        self
    }

    fn body(&self) -> Result<Value> {
        let mut body: Value =
            serde_json::from_str(self.data.as_deref().unwrap_or("{}")).context("--data is not JSON")?;
        if !body.is_object()
            || ["add", "remove"].iter().any(|part| body.get(part).is_some_and(|part| !part.is_object()))
        {
            bail!("--data must be a JSON object, as must its add and remove");
        }
        let case = match (
            &self.case,
            self.case_type.as_deref().or_else(|| {
                self.action.split_once('-').map(|(kind, _)| kind).filter(|kind| kind.starts_with('u'))
            }),
        ) {
            (None, _) => Value::Null,
            (Some(id), Some(kind @ ("urs" | "udrp"))) => json!({"type": kind, "id": id}),
            (Some(id), Some(name)) => json!({"type": "custom", "id": id, "name": name}),
            (Some(_), None) => bail!("--case needs --case-type with this action"),
        };
        let given = json!({
            "registrar": self.registrar, "who": self.who, "reason": self.reason, "reason_lang": self.reason_lang,
            "case": case, "states": self.states, "op": self.op, "to": self.to, "years": self.years,
            "as": self.acting, "auth_info": self.auth_info,
            "month_day": self.month_day, "purge": self.purge, "force": self.force, "ns": self.ns, "addresses": self.address,
            "add.statuses": self.add_status, "remove.statuses": self.remove_status, "add.ns": self.add_ns, "remove.ns": self.remove_ns,
        });
        let is_set = |value: &Value| !(value.is_null() || *value == json!(false) || *value == json!([]));
        for (path, value) in given.as_object().into_iter().flatten().filter(|(_, value)| is_set(value)) {
            *path.split('.').fold(&mut body, |parent, name| &mut parent[name]) = value.clone();
        }
        Ok(body)
    }
}

pub fn run(kind: Kind, args: Args) -> Result<()> {
    let args = args.with_words_in_place();
    let (remote, action, mut body) = (&args.remote, args.action.as_str(), args.body()?);
    let identifier = if kind == Kind::Contact { "id" } else { "name" };
    let one = |name: &str| format!("/{kind}s/{}", escape(name));
    if args
        .auth_info
        .as_ref()
        .is_some_and(|code| action != "show" && (code.is_none() || args.acting.is_none()))
    {
        bail!(
            "--auth-info prints the authInfo, and only show takes it, or transfer --as with the code; to set one, use --data"
        );
    }
    if !matches!((kind, action), (_, "list" | "show" | "history" | "create") | (Kind::Domain, "offer")) {
        require_action(kind, action, remote)?;
    }
    if matches!(action, "list" | "show" | "history") {
        let is_unused = |field: &&String| action != "list" || *field != "registrar";
        let unused = body.as_object().and_then(|fields| fields.keys().find(is_unused));
        if let Some(field) =
            unused.map(|field| field.replace('_', "-")).or(args.all_of.as_ref().map(|_| "all-of".into()))
        {
            bail!("{action} only reads, and has no use for `{field}`");
        }
    } else if args.all_of.is_some() && args.registrar.is_some() {
        bail!("--all-of names the registrar already; leave out --registrar");
    }
    match (action, args.names.as_slice(), &args.all_of) {
        ("list", [], None) => {
            let filter =
                args.registrar.as_ref().map(|id| format!("?registrar={}", escape(id))).unwrap_or_default();
            let keys = [
                identifier,
                "registrar",
                if kind == Kind::Domain { "expires_at" } else { "created_at" },
                "statuses",
            ];
            remote.ask(
                |api| {
                    let list = api.all(&format!("/{kind}s{filter}"))?;
                    // A mistyped registrar must not look like one with no objects.
                    if let (Some(id), true) = (&args.registrar, list.is_empty()) {
                        api.get(&format!("/registrars/{}", escape(id)))?;
                    }
                    Ok(list.into())
                },
                |list| table(items(list), &keys),
            )
        }
        ("show", [name], _) => {
            let query = if args.auth_info.is_some() { "?auth_info=true" } else { "" };
            remote.ask(|api| api.get(&format!("{}{query}", one(name))), show)
        }
        ("history", [name], _) => remote.ask(
            |api| api.all(&format!("{}/history", one(name))).map(Value::from),
            |list| {
                table(items(list), &["date", "operation", "op", "who", "reason", "case"]);
            },
        ),
        ("create", [name], _) => {
            body[identifier] = name.as_str().into();
            remote.ask(|api| api.post(&format!("/{kind}s"), &body), |receipt| queued(&receipt["messages"]))
        }
        ("list", ..) => bail!("list takes no name"),
        ("show" | "history" | "create", ..) => bail!("{action} takes one {identifier}"),

        (_, [name], _) => remote.ask(
            |api| api.post(&format!("{}/{action}", one(name)), &body),
            |answer| answer.get("messages").map_or_else(|| show(answer), queued),
        ),
        ("offer", ..) => bail!("offer takes one name"),
        (_, [_, ..], _) | (_, _, Some(_)) if kind == Kind::Domain => bulk(&args, body),
        _ => bail!("{action} takes one {identifier}"),
    }
}

fn show(object: &Value) {
    for (field, value) in object.as_object().into_iter().flatten() {
        let text = match field.as_str() {
            "locks" => items(value).iter().map(lock).collect::<Vec<_>>().join(", "),
            "auth_info" if object["auth_info_hashed"] == true => "(kept only as a hash)".into(),
            "auth_info" if value.is_null() => "(not set)".into(),
            "auth_info_hashed" => continue,
            _ => plain(value),
        };
        if !text.is_empty() {
            say!("{field:15} {text}");
        }
    }
}

/// Such as `urs (case urs3)`, or `registry (court case 7)` where the case is of another type.
fn lock(lock: &Value) -> String {
    let (kind, case) = (plain(&lock["type"]), &lock["case"]);
    let case_type = plain(if case["name"].is_string() { &case["name"] } else { &case["type"] });
    match plain(&case["id"]) {
        id if id.is_empty() => kind,
        id if case_type == kind => format!("{kind} (case {id})"),
        id => format!("{kind} ({case_type} case {id})"),
    }
}

fn bulk(args: &Args, mut body: Value) -> Result<()> {
    match &args.all_of {
        Some(registrar) => body["registrar"] = json!(registrar),
        None => body["names"] = json!(args.names),
    }
    let answer = args
        .remote
        .answer(|api| with_progress(api, || api.post(&format!("/bulk/domains/{}", args.action), &body)))?;
    args.remote.show(&answer, |answer| {
        let row = |it: &Value| json!({"name": it["name"], "messages": items(&it["messages"]).len(), "refusal": it["error"]["detail"]});
        table(&items(&answer["results"]).iter().map(row).collect::<Vec<_>>(), &["name", "messages", "refusal"]);
    });
    match (answer["error"]["detail"].as_str(), answer["failed"].as_u64()) {
        (Some(why), _) => bail!("the run stopped early: {why}"),
        (None, Some(failed @ 1..)) => Err(Refused(format!("{failed} of the domains were refused")).into()),
        _ => Ok(()),
    }
}
