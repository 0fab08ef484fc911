/// Of a tile as it is learnt and drawn, in pixels.
pub const DRAWN_SIDE: i64 = 48;
