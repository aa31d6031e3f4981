//! The web console's files. They hold no data: the page asks the API for all of it, with the token.

use axum::{Router, http::header, routing::get};

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("/console/", $name), include_str!(concat!("console/", $name)))),*] };
}

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let files = files!(
        "style.css",
        "api.js",
        "events.js",
        "form/fields.js",
        "form/form.js",
        "form/schema.js",
        "form/upload.js",
        "main.js",
        "pages/accounts.js",
        "pages/clock.js",
        "pages/launch.js",
        "pages/logs.js",
        "pages/object.js",
        "pages/objects.js",
        "pages/outages.js",
        "pages/overview.js",
        "pages/portfolio.js",
        "pages/queues.js",
        "pages/registrars.js",
        "pages/requests.js",
        "pages/runs.js",
        "pages/snapshots.js",
        "pages/traffic.js",
        "pages/transcript.js",
        "pages/transfers.js",
        "pages/zones.js",
        "registries.js",
        "sections.js",
        "shell.js",
        "view/controls.js",
        "view/dom.js",
        "view/message.js",
        "view/parts.js",
        "view/snapshot.js"
    );
    files.into_iter().chain([("/", include_str!("console/index.html"))]).fold(
        Router::new(),
        |router, (path, text)| {
            let media_type = match path.rsplit_once('.') {
                Some((_, "js")) => "text/javascript; charset=utf-8",
                Some((_, "css")) => "text/css; charset=utf-8",
                _ => "text/html; charset=utf-8",
            };
            router.route(path, get(async move || ([(header::CONTENT_TYPE, media_type)], text)))
        },
    )
}
