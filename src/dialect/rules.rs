//! What the programs of each dialect mean, and which are valid.

/// The part of a dialect that the checker and lowering consult.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {}

impl Rules {
    pub(super) fn minic() -> Rules {
        Rules {}
    }

    pub(super) fn minilang() -> Rules {
        Rules {}
    }

    pub(super) fn ens() -> Rules {
        Rules {}
    }

    pub(super) fn minic128() -> Rules {
        Rules {}
    }

    pub(super) fn pcc() -> Rules {
        Rules {}
    }

    pub(super) fn c() -> Rules {
        Rules {}
    }

    pub(super) fn with_extensions(self) -> Rules {
        self
    }
}
