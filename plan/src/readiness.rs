//! Whether a pool has the clips that its spec asks for.

use captchapool_crds::CaptchaPoolSpec;

use crate::plan::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    Stocked,
    /// It is short of clips, and none will be made.
    Suspended,
    /// Clips of older revisions serve meanwhile.
    RollingOut,
    Filling,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Readiness {
    pub stage: Stage,
    pub message: String,
}

/// This is of the stock alone; [`Plan::worst_hindrance`] says what else is wrong. `was_ready` is
/// whether the pool was ready at the last look, under this same spec.
pub fn readiness(spec: &CaptchaPoolSpec, plan: &Plan, was_ready: bool) -> Readiness {
    let revision = spec.pinned_to(plan.strength.promoted_version()).revision();
    let (current, size) = (plan.turnover.stock_of(&revision), spec.size);
    let older = plan.turnover.stock() - current;
    let counts = format!("{current} of {size} clips are in stock");
    // A pool in use is always a little short. It would otherwise flap with every claim.
    let (stage, message) = if current >= size || (was_ready && current >= size.div_ceil(2)) {
        (Stage::Stocked, counts)
    } else if spec.suspend {
        (Stage::Suspended, counts)
    } else if spec.needs_first_round(plan.strength.promoted_version()) {
        let why = "clips are made once a first round has tuned a target";
        (Stage::Filling, format!("{counts}; {why}"))
    } else if older > 0 {
        let message = format!("{counts}, and {older} of older revisions");
        (Stage::RollingOut, message)
    } else if plan.may_train_tiles {
        let why = "the first Job trains a generator of tiles unless the store has one, which \
                   takes about 15 minutes on two cores";
        (Stage::Filling, format!("{counts}; {why}"))
    } else {
        (Stage::Filling, counts)
    };
    Readiness { stage, message }
}
