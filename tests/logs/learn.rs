//! A preset that is learned from one session, and judged by another.

use super::written::*;
use crate::harness::*;

tests! {
    once:
        every_preset_agrees_with_its_own_log_and_can_be_learned_from_it [Schemas];
}

fn share(report: &Value) -> f64 {
    report["summary"]["agreed"].as_f64().unwrap() / report["summary"]["exchanges"].as_f64().unwrap()
}

fn every_preset_agrees_with_its_own_log_and_can_be_learned_from_it() {
    for (preset, zone) in PRESETS {
        let setup = Setup::new(Store::Sqlite, "");
        setup.write("first.log", session(preset, zone, "plover", 1));
        setup.write("second.log", session(preset, zone, "dunlin", 2));
        let own = compared(&setup, "first.log", preset);
        assert_eq!(own["summary"]["agreed"], own["summary"]["exchanges"], "{preset}: {own:#}");

        Ran::from(&mut setup.command(&["learn", "first.log", "--out", "learned.toml"])).ok();
        Ran::from(&mut setup.command(&["presets", "--check", "learned.toml"])).ok();
        let learned = setup.read("learned.toml");
        assert_has(&learned, "# seen in ");
        for private in ["plover", "PLOVER", "Bern", "foo-BAR2", "fooBAR", LOGGED_PW] {
            assert!(!learned.contains(private), "{private} is in {learned}");
        }
        let report = compared(&setup, "second.log", "learned.toml");
        assert!(share(&report) >= 0.9, "{preset}: {report:#}");

        let other = compared(&setup, "second.log", if preset == "plain" { "switch" } else { "plain" });
        assert!(!items(&other["differences"]).is_empty() && share(&other) + 0.3 < share(&report), "{preset}");
    }
}
