/// The rate of every clip that is not for the telephone, and of the recognisers' input.
pub const SAMPLE_RATE_HZ: u32 = 16_000;
