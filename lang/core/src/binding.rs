//! Binders in terms: free variables, substitution without capture, and equality up to renaming.
