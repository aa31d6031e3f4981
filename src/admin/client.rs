//! A blocking client of the admin API, for the command line and the embedding API.

use std::{
    fs::File,
    io::{BufReader, Read},
    time::Duration,
};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::{AsSendBody, BodyReader, SendBody, http::request::Builder};

use super::route::PREFIX;

#[derive(Debug, thiserror::Error)]
pub enum CallError {
    #[error("cannot reach the admin API at {url}: {why}")]
    Unreachable { url: String, why: String },
    #[error("{detail}")]
    Refused { status: u16, detail: String, problem: Value },
}

#[derive(Clone)]
pub struct Client {
    agent: ureq::Agent,
    url: String,
    token: String,
}

/// Text as one segment of a path, or one value of a query.
pub fn escape(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
    utf8_percent_encode(text, RESERVED).to_string()
}

impl Client {
    pub fn new(url: &str, token: &str) -> Self {
        Self::through(Self::config().into(), url, token)
    }

    pub(super) fn config() -> ureq::config::Config {
        // A proxy from the environment would be handed the token, and could not reach loopback anyway.
        let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false).max_redirects(0);
        config.timeout_connect(Some(Duration::from_secs(5))).build()
    }

    pub(super) fn through(agent: ureq::Agent, url: &str, token: &str) -> Self {
        let scheme = if url.contains("://") { "" } else { "http://" };
        let base = url.trim_end_matches('/').trim_end_matches(PREFIX);
        Self { agent, url: format!("{scheme}{base}"), token: token.to_owned() }
    }

    /// What stands before `/api/v1`.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The same client for another base URL on its server.
    pub fn at(&self, url: String) -> Self {
        Self { url, ..self.clone() }
    }

    /// For a file that is served outside the API, by its path from the base URL.
    pub fn fetch_text(&self, path: &str) -> Result<String, CallError> {
        self.text(Builder::new(), path)
    }

    #[cfg(feature = "cli")]
    pub fn metrics(&self) -> Result<String, CallError> {
        self.text(self.request("GET", ""), "/metrics")
    }

    fn text(&self, request: Builder, path: &str) -> Result<String, CallError> {
        let answer = self.send(request.uri(format!("{}{path}", self.url)), ())?;
        std::io::read_to_string(answer).map_err(|why| self.unreachable(why))
    }

    pub fn get(&self, path: &str) -> Result<Value, CallError> {
        self.call("GET", path, &[])
    }

    pub fn post(&self, path: &str, body: &Value) -> Result<Value, CallError> {
        self.call("POST", path, body.to_string().as_bytes())
    }

    pub fn patch(&self, path: &str, body: &Value) -> Result<Value, CallError> {
        self.call("PATCH", path, body.to_string().as_bytes())
    }

    pub fn delete(&self, path: &str) -> Result<Value, CallError> {
        self.call("DELETE", path, &[])
    }

    /// The items of every page of a list.
    pub fn all(&self, path: &str) -> Result<Vec<Value>, CallError> {
        let (mut items, mut cursor) = (Vec::new(), String::new());
        loop {
            let page =
                self.get(&format!("{path}{}limit=1000{cursor}", if path.contains('?') { '&' } else { '?' }))?;
            items.extend(page["items"].as_array().into_iter().flatten().cloned());
            match page["next"].as_str() {
                Some(next) => cursor = format!("&cursor={}", escape(next)),
                None => return Ok(items),
            }
        }
    }

    /// Waits for a registrar's traffic to end, in steps that a proxy will bear, and gives its last state.
    pub fn end_of_traffic(&self, registrar: &str) -> Result<Value, CallError> {
        let wait = serde_json::json!({"traffic": registrar, "timeout": "20s"});
        loop {
            match self.post("/wait", &wait) {
                Err(CallError::Refused { status: 409, .. }) => {}
                ended => break drop(ended?),
            }
        }
        Ok(self.get("/traffic")?["items"]
            .as_array()
            .into_iter()
            .flatten()
            .find(|it| it["registrar"] == registrar)
            .cloned()
            .unwrap_or_default())
    }

    /// For an answer that is too long to keep.
    pub fn post_unread(&self, path: &str, body: &Value) -> Result<(), CallError> {
        let mut answer = self.send(self.request("POST", path), body.to_string())?;
        std::io::copy(&mut answer, &mut std::io::sink()).map(drop).map_err(|why| self.unreachable(why))
    }

    pub fn call(&self, method: &str, path: &str, body: &[u8]) -> Result<Value, CallError> {
        self.read(self.send(self.request(method, path), body)?)
    }

    pub fn download(&self, path: &str) -> Result<impl Read + use<>, CallError> {
        self.send(self.request("GET", path), ())
    }

    /// The server can refuse a file for its size before any of it is sent.
    pub fn upload(&self, path: &str, file: &File) -> Result<Value, CallError> {
        let request = self.request("POST", path).header("Expect", "100-continue");
        match file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            true => self.read(self.send(request, file)?),
            // A pipe has no length.
            false => self.read(self.send(request, SendBody::from_reader(&mut { file }))?),
        }
    }

    fn read(&self, answer: impl Read) -> Result<Value, CallError> {
        serde_json::from_reader(answer).map_err(|why| self.unreachable(why))
    }

    fn request(&self, method: &str, path: &str) -> Builder {
        let request = Builder::new().method(method).uri(format!("{}{PREFIX}{path}", self.url));
        request.header("Authorization", format!("Bearer {}", self.token))
    }

    fn send(
        &self,
        request: Builder,
        body: impl AsSendBody,
    ) -> Result<BufReader<BodyReader<'static>>, CallError> {
        let request = request.body(body).map_err(|why| self.unreachable(why))?;
        let response = self.agent.run(request).map_err(|why| self.unreachable(why))?;
        let (status, answer) = (response.status(), BufReader::new(response.into_body().into_reader()));
        if status.is_success() {
            return Ok(answer);
        }
        let problem: Value = serde_json::from_reader(answer).unwrap_or_default();
        let foreign = || match status.as_u16() {
            413 => format!(
                "a proxy at {} refused the body as too large; raise its limit, such as nginx's client_max_body_size",
                self.url
            ),
            _ => format!("{} answered {status}, which did not come from the admin API", self.url),
        };
        Err(CallError::Refused {
            status: status.as_u16(),
            detail: problem["detail"].as_str().map_or_else(foreign, str::to_owned),
            problem,
        })
    }

    fn unreachable(&self, why: impl ToString) -> CallError {
        let why = why.to_string();
        let hint = if why.contains("UnknownIssuer") || why.contains("CaUsedAsEndEntity") {
            "; name its CA's certificate with --admin-ca"
        } else {
            ""
        };
        CallError::Unreachable { url: self.url.clone(), why: why + hint }
    }
}
