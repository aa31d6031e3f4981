#![no_main]

libfuzzer_sys::fuzz_target!(|log: &[u8]| epp_sandbox::fuzz::log(log));
