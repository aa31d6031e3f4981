//! The web console's files. They hold no data: the page asks the API for all of it, with the token.

use axum::{Router, http::header, routing::get};

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("/console/", $name), include_str!(concat!("console/", $name)))),*] };
}

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    let files = files!(
        "style.css",
        "main.js",
        "api.js",
        "dom.js",
        "form.js",
        "snapshot.js",
        "objects.js",
        "object.js",
        "queues.js",
        "transcript.js",
        "clock.js",
        "requests.js",
        "registrars.js",
        "registries.js",
        "runs.js",
        "load.js",
        "live.js",
        "money.js",
        "events.js"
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
