/// What a backslash and a name complete to.
const SYMBOLS: &str = "\
    vdash ⊢ Downarrow ⇓ Rightarrow ⇒ longrightarrow ⟶ rightarrow → to → mapsto ↦ langle ⟨ rangle ⟩ \
    times × neq ≠ ne ≠ leq ≤ le ≤ geq ≥ ge ≥ in ∈ notin ∉ cup ∪ cap ∩ subseteq ⊆ emptyset ∅ \
    sqcup ⊔ sqcap ⊓ land ∧ wedge ∧ lor ∨ vee ∨ neg ¬ forall ∀ exists ∃ bot ⊥ top ⊤ div ÷ cdot · \
    circ ∘ oplus ⊕ otimes ⊗ parallel ∥ \
    alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ iota ι kappa κ \
    lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ chi χ psi ψ omega ω \
    Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω \
    _0 ₀ _1 ₁ _2 ₂ _3 ₃ _4 ₄ _5 ₅ _6 ₆ _7 ₇ _8 ₈ _9 ₉";

/// Each name with its symbol.
pub(super) fn symbols() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut words = SYMBOLS.split(' ');
    std::iter::from_fn(move || words.next().zip(words.next()))
}
