//! The pass manager of minicopt, with its analyses, checks and transforms.
