//! Simulated traces. No person's were recorded: the timings here are guesses at what is plausible.

use std::f64::consts::PI;
use std::ops::Range;

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::features::{Event, Trace};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Actor {
    Mouse,
    /// Or a touch screen, which also makes no moves.
    Keyboard,
    /// Long pauses, and clicks that no pointer led up to.
    ScreenReader,
    /// Or dictation, or a braille display.
    Paste,
    /// A script that sets the answer and clicks at once.
    Filler,
    /// One that types at a steady pace.
    Typist,
    /// One that also moves the pointer, in straight lines.
    Glider,
}

impl Actor {
    pub const PEOPLE: [Self; 4] = [Self::Mouse, Self::Keyboard, Self::ScreenReader, Self::Paste];
    pub const BOTS: [Self; 3] = [Self::Filler, Self::Typist, Self::Glider];
    pub const ALL: [Self; 7] = {
        let ([a, b, c, d], [e, f, g]) = (Self::PEOPLE, Self::BOTS);
        [a, b, c, d, e, f, g]
    };

    pub fn is_bot(self) -> bool {
        Self::BOTS.contains(&self)
    }
}

struct Simulator<'a> {
    actor: Actor,
    rng: &'a mut ChaCha8Rng,
    now_ms: f64,
    place: [f64; 2],
    trace: Trace,
}

/// One answer: Play, a wait, the text or some tiles, and Check.
pub fn trace(actor: Actor, rng: &mut ChaCha8Rng) -> Trace {
    let mut simulator = Simulator {
        actor,
        rng,
        now_ms: 0.0,
        place: [200.0, 60.0],
        trace: Vec::new(),
    };
    simulator.click();
    match simulator.rng.random_range(0..4) {
        0 => (0..simulator.rng.random_range(1..5)).for_each(|_| simulator.click()),
        1 => simulator.enter(1..7),
        _ => simulator.enter(15..55),
    }
    simulator.click();
    simulator.trace
}

impl Simulator<'_> {
    /// Even on a logarithmic scale.
    fn draw(&mut self, range: Range<f64>) -> f64 {
        self.rng
            .random_range(range.start.ln()..range.end.ln())
            .exp()
    }

    fn after(&mut self, wait_ms: f64, kind: char) {
        self.now_ms += wait_ms;
        let [x, y] = self.place.map(|along| along.round() as i16);
        self.trace.push(Event(kind, self.now_ms as u32, x, y));
    }

    fn click(&mut self) {
        if matches!(self.actor, Actor::Mouse | Actor::Glider) {
            self.travel();
        }
        let wait = self.draw(match self.actor {
            Actor::ScreenReader => 700.0..15_000.0,
            Actor::Mouse => 100.0..1500.0,
            Actor::Keyboard | Actor::Paste => 300.0..4000.0,
            Actor::Filler | Actor::Typist | Actor::Glider => 4.0..200.0,
        });
        self.after(wait, 'c');
    }

    fn enter(&mut self, keys: Range<u32>) {
        let (listening, pace, spread) = match self.actor {
            Actor::ScreenReader => (3000.0..30_000.0, 120.0..900.0, 2.5),
            Actor::Mouse | Actor::Keyboard | Actor::Paste => (1500.0..12_000.0, 70.0..500.0, 2.2),
            Actor::Filler | Actor::Typist | Actor::Glider => (4.0..200.0, 3.0..150.0, 1.08),
        };
        self.now_ms += self.draw(listening);
        if matches!(self.actor, Actor::Paste | Actor::Filler) {
            return self.after(0.0, 'i');
        }
        let pace = self.draw(pace);
        for _ in 0..self.rng.random_range(keys) {
            let wait = self.draw(pace / spread..pace * spread);
            self.after(wait, 'k');
        }
    }

    /// A hand speeds up and slows down, along a bow, and shakes a little.
    fn travel(&mut self) {
        let from = self.place;
        let to = [400.0, 250.0].map(|size| self.rng.random_range(0.0..size));
        let is_hand = f64::from(u8::from(self.actor == Actor::Mouse));
        let bow = is_hand * self.rng.random_range(-40.0..40.0);
        let shake = is_hand * self.draw(0.5..4.0);
        let moves = self.rng.random_range(5..25);
        for step in 1..=moves {
            let even = f64::from(step) / f64::from(moves);
            let share = even + is_hand * ((1.0 - (PI * even).cos()) / 2.0 - even);
            self.place = [0, 1].map(|axis| {
                let aside = bow * (PI * even).sin() + shake * self.rng.random_range(-1.0..1.0);
                from[axis] + share * (to[axis] - from[axis]) + aside
            });
            self.after(20.0, 'm');
        }
    }
}
