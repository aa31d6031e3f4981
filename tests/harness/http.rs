//! The admin API, over HTTP.

use std::time::Duration;

use serde_json::{Value, json};

use super::{assert_has, items, text};

#[derive(Clone)]
pub struct Api {
    pub url: String,
    pub token: String,
    agent: ureq::Agent,
}

pub type Answer = ureq::http::Response<String>;

/// An action's messages, each as `ClientX before delete:purge a.example` or `ClientY transfer a.example`.
pub fn messages(receipt: &Value) -> Vec<String> {
    let summary = |it: &Value| {
        let op = it["op"].as_str().map(|op| format!(":{op}")).unwrap_or_default();
        let what = match it["state"].as_str() {
            Some(state) => format!("{state} {}{op}", text(&it["operation"])),
            None => text(&it["type"]),
        };
        format!("{} {what} {}", text(&it["registrar"]), text(&it["name"]))
    };
    items(&receipt["messages"]).iter().map(summary).collect()
}

impl Api {
    pub fn new(url: &str, token: &str) -> Self {
        let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
        let agent = config.timeout_global(Some(Duration::from_secs(120))).build().into();
        Self { url: url.into(), token: token.into(), agent }
    }

    /// A request with only the headers given, to a path from the root.
    pub fn raw(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Answer, ureq::Error> {
        let request = ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let (parts, mut body) = self.agent.run(request.body(body)?)?.into_parts();
        Ok(Answer::from_parts(parts, body.with_config().limit(1 << 30).read_to_string()?))
    }

    pub fn try_call(
        &self,
        method: &str,
        path: &str,
        key: Option<&str>,
        body: &[u8],
    ) -> Result<(u16, Value), ureq::Error> {
        let bearer = format!("Bearer {}", self.token);
        let headers: Vec<_> = [("Authorization", &*bearer)]
            .into_iter()
            .chain(key.map(|key| ("Idempotency-Key", key)))
            .collect();
        let answer = self.raw(method, &format!("/api/v1{path}"), &headers, body)?;
        let value = serde_json::from_str(answer.body()).unwrap_or_else(|_| answer.body().as_str().into());
        Ok((answer.status().as_u16(), value))
    }

    #[track_caller]
    pub fn call(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> (u16, Value) {
        self.try_call(method, path, None, body.as_ref()).unwrap()
    }

    #[track_caller]
    pub fn succeed(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Value {
        let (status, answer) = self.call(method, path, body);
        assert!((200..300).contains(&status), "{method} {path}: {answer}");
        answer
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.succeed("GET", path, "")
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Value {
        self.succeed("POST", path, body.to_string())
    }

    /// An action with an empty body.
    #[track_caller]
    pub fn act(&self, path: &str) -> Value {
        self.succeed("POST", path, "")
    }

    /// A POST that must be refused with this status, and with this in its `detail`.
    #[track_caller]
    pub fn refuse(&self, path: &str, body: Value, status: u16, detail: &str) -> Value {
        let (actual, problem) = self.call("POST", path, body.to_string());
        assert_eq!((actual, &problem["status"]), (status, &json!(status)), "{path} {body}: {problem}");
        assert_has(text(&problem["detail"]), detail);
        problem
    }

    #[track_caller]
    pub fn advance(&self, by: &str) {
        self.post("/clock/advance", json!({"by": by}));
    }

    #[track_caller]
    pub fn now(&self) -> String {
        text(&self.get("/clock")["now"])
    }

    #[track_caller]
    pub fn domains(&self) -> Vec<String> {
        super::column(&self.all("/domains"), "name")
    }

    #[track_caller]
    pub fn profile(&self, registrar: &str, profile: Value) {
        self.succeed("PATCH", &format!("/registrars/{registrar}"), json!({"profile": profile}).to_string());
    }

    #[track_caller]
    pub fn account(&self, registrar: &str, account: Value) {
        self.succeed("PATCH", &format!("/registrars/{registrar}"), json!({"account": account}).to_string());
    }

    /// Each entry as `create a.example -10.00`.
    #[track_caller]
    pub fn ledger(&self, registrar: &str) -> Vec<String> {
        let line = |it: &Value| {
            format!(
                "{} {} {}",
                text(&it["operation"]),
                it["name"].as_str().unwrap_or("-"),
                text(&it["amount"])
            )
        };
        items(&self.all(&format!("/registrars/{registrar}/ledger"))).iter().map(line).collect()
    }

    /// Makes objects without a message. They are ClientX's unless they say otherwise.
    #[track_caller]
    pub fn load(&self, mut fixtures: Value) {
        for kind in ["domains", "hosts", "contacts"] {
            for object in fixtures.get_mut(kind).and_then(Value::as_array_mut).into_iter().flatten() {
                object.as_object_mut().unwrap().entry("registrar").or_insert("ClientX".into());
            }
        }
        self.post("/fixtures", fixtures);
    }

    /// ClientX's domains from 2029-07-01, past their add grace and transfer lock, with the usual authInfo.
    #[track_caller]
    pub fn load_domains(&self, names: &[&str]) {
        let domain = |name| json!({"name": name, "created_at": "2029-07-01", "auth_info": super::SECRET});
        self.load(json!({"domains": names.iter().map(domain).collect::<Vec<_>>()}));
    }

    /// The items of every page.
    #[track_caller]
    pub fn all(&self, path: &str) -> Value {
        let (mut all, mut cursor) = (Vec::new(), String::new());
        loop {
            let page = self.get(&format!("{path}?limit=1000{cursor}"));
            all.extend_from_slice(items(&page["items"]));
            let Some(next) = page["next"].as_str() else { return all.into() };
            cursor = format!("&cursor={next}");
        }
    }

    #[track_caller]
    pub fn queue(&self, registrar: &str) -> Value {
        self.all(&format!("/registrars/{registrar}/messages"))
    }
}
