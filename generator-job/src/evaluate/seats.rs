//! The judges that a spec asks for, each ready to hear clips or known to be down.

use std::sync::{Arc, OnceLock};

use anyhow::{Error, Result, anyhow};
use captchapool_crds::spec::Solver;
use captchapool_pool::{BOT_JUDGE, NETWORK_JUDGE};
use tracing::warn;

use super::endpoint::Endpoint;
use super::judge::{Judge, Local};
use super::learners::{Lessons, lessons};
use super::shadow::{self, Shadow};
use crate::failure::{EXIT_REFUSED, exit_code, refusal};
use crate::recogniser::{self, Recogniser};
use crate::site::Site;
use crate::solver::reading::Reading;
use crate::solver::{Bot, Cutter, Network, Transcriber};

const SHADOW_ATTACKER: &str = "shadow-attacker";

pub struct Seat {
    pub name: String,
    pub note: Option<String>,
    /// `None` for a judge that could not be reached, or is not trained yet.
    pub judge: Option<Box<dyn Judge>>,
    /// Once set, the judge is asked no more.
    pub failure: OnceLock<Error>,
}

impl Seat {
    fn new(name: String, judge: Result<Box<dyn Judge>>) -> Self {
        let mut seat = Self::empty(name);
        match judge {
            Ok(judge) => seat.judge = Some(judge),
            Err(error) => seat.fail(error),
        }
        seat
    }

    fn empty(name: String) -> Self {
        Self {
            name,
            note: None,
            judge: None,
            failure: OnceLock::new(),
        }
    }

    pub fn fail(&self, error: Error) {
        warn!("the judge {} is down: {error:#}", self.name);
        self.failure.get_or_init(|| error);
    }

    pub fn present(&self) -> Option<&dyn Judge> {
        let judge = self.judge.as_deref();
        judge.filter(|_| self.failure.get().is_none())
    }
}

struct Usher<'a> {
    site: &'a Site,
    solvers: Vec<Solver>,
    /// `None` for sentences.
    reading: Option<Reading>,
    seats: Vec<Seat>,
}

pub fn seat_all(site: &Site) -> Vec<Seat> {
    let (settings, challenge) = (&site.spec.evaluation, &site.spec.challenge);
    let mut usher = Usher {
        site,
        solvers: settings.solvers_for(challenge.design),
        reading: challenge.shape().as_ref().and_then(Reading::new),
        seats: Vec::new(),
    };
    let is_listening = usher.has(Solver::Transcript) || usher.has(Solver::Vocabulary);
    for name in settings.judges.iter().filter(|_| is_listening) {
        let model = recogniser::load(&site.models, name, site.hardware.compute);
        usher.seat_model(&name.to_string(), model, None);
    }
    for (index, spec) in settings.endpoints.iter().enumerate() {
        let judge = Endpoint::connect(spec, index).map(|judge| usher.transcriber(Box::new(judge)));
        usher
            .seats
            .push(Seat::new(format!("{} at {}", spec.model, spec.url), judge));
    }
    match settings
        .shadow_attacker
        .as_ref()
        .map(|spec| shadow::load(site, spec))
    {
        None => {}
        Some(Err(error)) => usher.seat_model(SHADOW_ATTACKER, Err(error), None),
        Some(Ok(Shadow { model, note })) => match model {
            Some(model) => usher.seat_model(SHADOW_ATTACKER, Ok(model), Some(note)),
            None => usher.seats.push(Seat {
                note: Some(note),
                ..Seat::empty(SHADOW_ATTACKER.into())
            }),
        },
    }
    usher.seat_learners();
    usher.seats
}

impl Usher<'_> {
    fn has(&self, solver: Solver) -> bool {
        self.solvers.contains(&solver)
    }

    fn transcriber(&self, judge: Box<dyn Judge>) -> Box<dyn Judge> {
        match self.reading.clone() {
            Some(reading) => Box::new(Transcriber { judge, reading }),
            None => judge,
        }
    }

    fn seat_model(&mut self, name: &str, model: Result<Box<dyn Recogniser>>, note: Option<String>) {
        let model: Arc<dyn Recogniser> = match model {
            Ok(model) => model.into(),
            Err(error) => return self.seats.push(Seat::new(name.into(), Err(error))),
        };
        let hardware = &self.site.hardware;
        let mut judges = Vec::new();
        if self.has(Solver::Transcript) {
            let local = Local::new(Arc::clone(&model), hardware);
            judges.push((name.to_owned(), self.transcriber(Box::new(local))));
        }
        if let Some(reading) = self
            .reading
            .clone()
            .filter(|_| self.has(Solver::Vocabulary))
        {
            let cutter = Cutter::new(model, reading, hardware);
            judges.push((format!("{name}+vocabulary"), Box::new(cutter)));
        }
        self.seats
            .extend(judges.into_iter().map(|(name, judge)| Seat {
                note: note.clone(),
                ..Seat::new(name, Ok(judge))
            }));
    }

    fn seat_learners(&mut self) {
        let mut learners = vec![(Solver::Bot, BOT_JUDGE), (Solver::Network, NETWORK_JUDGE)];
        learners.retain(|(solver, _)| self.has(*solver));
        let Some(reading) = self.reading.as_ref().filter(|_| !learners.is_empty()) else {
            return;
        };
        let lessons = lessons(self.site);
        let train = |solver| -> Result<Box<dyn Judge>> {
            let Lessons { vocabulary, clips } = lessons.as_ref().map_err(copy)?;
            Ok(match solver {
                Solver::Bot => Box::new(Bot::train(clips, vocabulary)),
                _ => Box::new(Network::train(
                    clips,
                    reading.clone().with_vocabulary(vocabulary),
                )?),
            })
        };
        for (solver, name) in learners {
            self.seats.push(Seat::new(name.into(), train(solver)));
        }
    }
}

/// With the same text and the same exit code.
fn copy(error: &Error) -> Error {
    match exit_code(error) {
        EXIT_REFUSED => refusal(format!("{error:#}")),
        _ => anyhow!("{error:#}"),
    }
}
