//! What is to be perturbed.

/// A clip to perturb.
pub struct Subject<'a> {
    pub clean: &'a [i16],
    pub transcript: &'a str,
    /// All of this clip's random choices follow from it, whatever else is in the batch.
    pub seed: [u8; 32],
}

/// How a subject's samples reach a recogniser.
pub struct Passage {
    /// Each piece's length and transcript. The pieces lie end to end.
    pub pieces: Vec<(usize, String)>,
    /// Whether the samples are at 8 kHz, and go down a telephone line.
    pub is_by_telephone: bool,
}

impl Passage {
    /// In one piece, and as it is.
    pub fn whole(subject: &Subject) -> Self {
        Self {
            pieces: vec![(subject.clean.len(), subject.transcript.to_owned())],
            is_by_telephone: false,
        }
    }

    pub fn transcript(&self) -> String {
        let texts: Vec<&str> = self.pieces.iter().map(|(_, text)| text.as_str()).collect();
        texts.join(" ")
    }
}
