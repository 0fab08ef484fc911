//! Takes what the judge writes as it stands.

use anyhow::Result;
use captchapool_pool::design::Medium;

use crate::attack::interface::{Decoder, Judge, Query};
use crate::context::Context;

pub fn choose(context: &Context, _: &dyn Judge) -> Option<Box<dyn Decoder>> {
    let medium = Medium::of(context.spec.challenge.design);
    (medium == Medium::Sentence).then(|| Box::new(Greedy) as _)
}

pub struct Greedy;

impl<Input: ?Sized> Decoder<Input> for Greedy {
    fn suffix(&self) -> &'static str {
        ""
    }

    fn decode(&self, query: &Query<Input>) -> Result<Vec<String>> {
        Ok(query.texts()?.to_vec())
    }
}
