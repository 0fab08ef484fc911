use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The commit that a bare hub name stands for. Changing one changes every revision that uses it.
const PINNED_COMMITS: [(&str, &str); 6] = [
    (
        "facebook/wav2vec2-base-960h",
        "22aad52d435eb6dbaf354bdad9b0da84ce7d6156",
    ),
    (
        "openai/whisper-base",
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
    ),
    (
        "openai/whisper-small",
        "973afd24965f72e36ca33b3055d56a652f456b4d",
    ),
    (
        "openai/whisper-tiny",
        "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
    ),
    (
        "timm/resnet18.a1_in1k",
        "491b427b45c94c7fb0e78b5474cc919aff584bbf",
    ),
    (
        "timm/resnet50.a1_in1k",
        "767268603ca0cb0bfe326fa87277f19c419566ef",
    ),
];

/// A model: `org/name`, `org/name@commit`, a folder, or `s3://bucket/prefix`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct ModelRef(
    #[schemars(
        length(max = 512),
        pattern(r"^(s3://\S+|\.{0,2}/.+|\w[-.\w]*/\w[-.\w]*(@[0-9a-f]{40})?)$")
    )]
    String,
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelLocation<'a> {
    /// Without a commit, the model is whatever the hub's main branch holds when it is first fetched.
    Hub {
        name: &'a str,
        commit: Option<&'a str>,
    },
    Folder(&'a str),
    S3(&'a str),
}

impl ModelRef {
    pub fn location(&self) -> ModelLocation<'_> {
        let text = self.0.as_str();
        if text.starts_with("s3://") {
            return ModelLocation::S3(text);
        }
        if text.starts_with(['/', '.']) {
            return ModelLocation::Folder(text);
        }
        let name = self.name();
        let pinned = PINNED_COMMITS.iter().find(|(known, _)| *known == name);
        let explicit = text.split_once('@').map(|(_, commit)| commit);
        let commit = explicit.or(pinned.map(|(_, commit)| *commit));
        ModelLocation::Hub { name, commit }
    }

    /// The reference without its commit.
    pub fn name(&self) -> &str {
        self.0.split_once('@').map_or(&self.0, |(name, _)| name)
    }

    /// The reference with its commit spelt out, where one is known.
    pub fn versioned(&self) -> String {
        match self.location() {
            ModelLocation::Hub {
                name,
                commit: Some(commit),
            } => format!("{name}@{commit}"),
            _ => self.0.clone(),
        }
    }
}

impl From<&str> for ModelRef {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Display for ModelRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
