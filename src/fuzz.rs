//! What the targets in `.fuzz/` run. Each function panics if a promise of the wire layer or the log reader is broken.

use bytes::BytesMut;
use tokio_util::codec::Decoder as _;

use crate::{
    epp::{
        self, Decoder, Parsed, Recipient, Response, all_services,
        frame::{self, FrameCodec},
        mask_frame, xml,
    },
    files::log::{Frame, Scanner},
    model::{
        registrar::{Input, Profile, UnknownServices},
        value::text::{ClientId, Literal, TrId},
        wire::Styles,
    },
};

const DEPTH: usize = 32;

/// A stream gives the same frames however it is divided into reads.
pub fn framing(stream: &[u8], read_size: usize) {
    let frames = |read_size: usize| {
        let (mut codec, mut buffer, mut frames) =
            (FrameCodec { max_bytes: 1024 }, BytesMut::new(), Vec::new());
        for read in stream.chunks(read_size.max(1)) {
            buffer.extend_from_slice(read);
            loop {
                match codec.decode(&mut buffer) {
                    Ok(Some(frame)) => frames.push(frame),
                    Ok(None) => break,
                    Err(error) => return (frames, Some(error.to_string())),
                }
            }
        }
        (frames, None)
    };
    let at_once = frames(stream.len());
    assert_eq!(frames(read_size), at_once);
    assert!(stream.starts_with(&at_once.0.iter().flat_map(|xml| frame::encode(xml)).collect::<Vec<_>>()));
}

/// Any frame is read or refused, a refusal is well-formed, and no password survives the mask.
pub fn decoder(frame: &[u8]) {
    let policy = &<crate::app::config::Config>::default().policy();
    let (client, all) = (ClientId::literal("ClientX"), &all_services(policy));
    let forgiving =
        Profile { input: Input::Lenient, unknown_services: UnknownServices::Ignore, ..Profile::default() };
    for (login, profile) in [(None, &Profile::default()), (Some((&client, all)), &forgiving)] {
        let mut parsed = Parsed::new(frame, DEPTH);
        let decoded = Decoder { offered: all, policy, profile, login }.decode(&mut parsed);
        if let Err(rejection) = decoded.request {
            let response = Response::from(rejection).render(
                &TrId::new(parsed.cl_trid.clone()),
                &Recipient { policy, chosen: all, styles: &Styles::default(), command: Some(&parsed) },
            );
            let text = xml::write(&response, &Styles::default());
            assert!(epp::parse(&text, DEPTH).is_ok(), "{text}");
        }
    }
    let parse = |text: &str| epp::parse(text, DEPTH).ok();
    let was_xml = xml::decode_text(frame).is_ok_and(|text| parse(&text).is_some());
    if let Some(masked) = parse(&mask_frame(frame)).filter(|_| was_xml) {
        let shows =
            |it: &xml::Element| it.name == "pw" && !it.text.chars().all(|c| c == '*' || c.is_whitespace());
        assert_eq!(masked.find(&shows), None);
    }
}

/// A log gives the same frames however it is divided into reads, and each is read or refused with its line.
pub fn log(log: &[u8]) {
    let frames = |read_size: usize| {
        let mut scanner = Scanner::reading(log, read_size as u64);
        Vec::from_iter(std::iter::from_fn(|| scanner.next_frame().ok().flatten()))
    };
    let at_once = frames(log.len() + 1);
    assert_eq!(frames(1 + log.len() % 97), at_once);
    for found in &at_once {
        match Frame::read(&"log".into(), found) {
            Ok(frame) => drop((frame.stamp(), frame.cl_trid(), mask_frame(frame.xml.as_bytes()))),
            Err(why) => assert!(why.starts_with("log: line "), "{why}"),
        }
    }
}
