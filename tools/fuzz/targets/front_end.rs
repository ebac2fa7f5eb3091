#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| minicopt_lab::fuzz::front_end(bytes));
