//! The characters that have a LaTeX command which MathJax, KaTeX and stock LaTeX all know.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;

use crate::math::Style;

// Each word is a character and its command. The first word for a character is the one written.
const GREEK: &str = "\
    αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa \
    λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi \
    ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega";

const ORDINARY: &str = "\
    ⊥bot ⊤top ∅emptyset ∅varnothing ∀forall ∃exists ∄nexists ¬neg ¬lnot ∞infty ∂partial ∇nabla \
    ℓell ℘wp ℵaleph ℏhbar …ldots …dots ⋯cdots ⋮vdots ⟨langle ⟩rangle ⌈lceil ⌉rceil ⌊lfloor \
    ⌋rfloor ‖Vert □square ◻Box ■blacksquare ◊lozenge ◊Diamond △triangle ✓checkmark ♯sharp ♭flat \
    ♮natural ♠spadesuit ♣clubsuit ♡heartsuit ♢diamondsuit √surd ∠angle ′prime ∑sum ∏prod ∐coprod \
    ∫int ⋃bigcup ⋂bigcap ⨆bigsqcup ⋁bigvee ⋀bigwedge ⨁bigoplus ⨂bigotimes \\backslash {lbrace \
    }rbrace [lbrack ]rbrack |vert";

const BINARY: &str = "\
    ×times ÷div ±pm ∓mp ·cdot ⋅cdot ∘circ •bullet ∙bullet ∗ast ⋆star †dagger ‡ddagger ∪cup ∩cap \
    ⊔sqcup ⊓sqcap ⊎uplus ∨vee ∨lor ∧wedge ∧land ∖setminus ⊕oplus ⊖ominus ⊗otimes ⊘oslash ⊙odot \
    ⋄diamond ◁triangleleft ▷triangleright ⊞boxplus ⊠boxtimes ≀wr ⨿amalg ∔dotplus ⋉ltimes ⋊rtimes";

const RELATIONS: &str = "\
    ⊢vdash ⊣dashv ⊨models ⊨vDash ⊩Vdash ⊬nvdash ⊭nvDash ⇓Downarrow ⇑Uparrow ↓downarrow ↑uparrow \
    ↕updownarrow →to →rightarrow ←leftarrow ←gets ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow \
    ⇔Leftrightarrow ⟶longrightarrow ⟵longleftarrow ⟷longleftrightarrow ⟹Longrightarrow \
    ⟸Longleftarrow ⟺Longleftrightarrow ↦mapsto ⟼longmapsto ↪hookrightarrow ↩hookleftarrow \
    ⇀rightharpoonup ⇁rightharpoondown ↼leftharpoonup ⇌rightleftharpoons ⇝rightsquigarrow \
    ⇝leadsto ↠twoheadrightarrow ↣rightarrowtail ↛nrightarrow ⇏nRightarrow ⇉rightrightarrows \
    ⇛Rrightarrow ↗nearrow ↘searrow ↙swarrow ↖nwarrow ⊸multimap ≠neq ≠ne ≤leq ≤le ≥geq ≥ge ≪ll \
    ≫gg <lt >gt ≡equiv ≈approx ∼sim ≁nsim ≃simeq ≅cong ≐doteq ≜triangleq ≍asymp ∝propto ≲lesssim \
    ≳gtrsim ≺prec ≻succ ⪯preceq ⪰succeq ∈in ∉notin ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq \
    ⊊subsetneq ⊈nsubseteq ⊏sqsubset ⊐sqsupset ⊑sqsubseteq ⊒sqsupseteq ∣mid ∤nmid ∥parallel ⟂perp \
    ⋈bowtie ⊲vartriangleleft ⊳vartriangleright ⊴trianglelefteq ⊵trianglerighteq \
    ▶blacktriangleright ◀blacktriangleleft ⌢frown ⌣smile ∴therefore";

/// The usual commands that are no sign of these tables.
const OTHERS: &str = "mathit mathrm operatorname mathsf mathbf boldsymbol mathtt text \
    textrm textnormal textup textsc mbox textit emph textsf textbf texttt hat widehat tilde \
    widetilde bar overline dot ddot check underline vec overrightarrow mathord mathop mathopen \
    mathclose mathpunct mathbin mathrel xrightarrow xleftarrow frac dfrac tfrac binom overset \
    stackrel underset sqrt boxed max min sup inf lim log ln exp sin cos tan gcd det dim ker deg \
    arg bmod quad qquad enspace not left right big Big bigg Bigg bigl bigr Bigl Bigr displaystyle \
    textstyle scriptstyle llbracket rrbracket coloneqq implies iff lvert rvert lVert rVert \
    mathbb mathcal mathfrak";

/// The rest of amssymb, for a `.tex` file alone: the math font of nbconvert lacks some of them.
const ON_PAPER: &str = "\
    ≊approxeq ∽backsim ⊼barwedge ∵because ℶbeth ≬between ◯bigcirc ⨀bigodot ★bigstar ⨄biguplus \
    ⧫blacklozenge ▲blacktriangle ▼blacktriangledown ⊡boxdot ⊟boxminus ≏bumpeq ≗circeq \
    ↻circlearrowright ⊛circledast ⊚circledcirc ∁complement ⋎curlyvee ⋏curlywedge ↶curvearrowleft \
    ↷curvearrowright ⇠dashleftarrow ⇢dashrightarrow ⋱ddots ϝdigamma ≑doteqdot ⇊downdownarrows \
    ⇃downharpoonleft ⇂downharpoonright ≂eqsim ≧geqq ⩾geqslant ⋙ggg ⋗gtrdot ≷gtrless ∭iiint ∬iint \
    ℑIm ıimath ⊺intercal ȷjmath ↢leftarrowtail ↽leftharpoondown ⇇leftleftarrows ⇆leftrightarrows \
    ⇋leftrightharpoons ↭leftrightsquigarrow ≦leqq ⩽leqslant ⋖lessdot ≶lessgtr ⋘lll ⌞llcorner \
    ⇚Lleftarrow ↬looparrowright ⌟lrcorner ↰Lsh ∡measuredangle ℧mho ∮oint ⋔pitchfork ⪷precapprox \
    ≼preccurlyeq ≾precsim ℜRe ⇄rightleftarrows ↱Rsh ⋐Subset ⫅subseteqq ≽succcurlyeq ≿succsim \
    ⋑Supset ⊋supsetneq ▽triangledown ↞twoheadleftarrow ⌜ulcorner ⇕Updownarrow ↿upharpoonleft \
    ↾upharpoonright ⇈upuparrows ⌝urcorner ϰvarkappa ⊻veebar ⊪Vvdash ⋒Cap ⋓Cup 𝕜Bbbk ≎Bumpeq ℲFinv \
    ⅁Game ϶backepsilon ‵backprime ⋍backsimeq ⊝circleddash ⋞curlyeqprec ⋟curlyeqsucc ℸdaleth \
    ⟍diagdown ⟋diagup ⋇divideontimes ⩞doublebarwedge ≖eqcirc ⪖eqslantgtr ⪕eqslantless \
    ≒fallingdotseq ℷgimel ⪆gtrapprox ⪈gneq ≩gneqq ⋋leftthreetimes ⪅lessapprox ⪇lneq ≨lneqq \
    ↫looparrowleft ⋨precnsim ⋌rightthreetimes ≓risingdotseq ∢sphericalangle ⫋subsetneqq \
    ⪸succapprox ⋩succnsim ⫆supseteqq ⫌supsetneqq";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Class {
    Ordinary,
    Binary,
    Relation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    pub character: char,
    pub command: &'static str,
    pub class: Class,
}

fn entries(table: &'static str, class: Class) -> impl DoubleEndedIterator<Item = Symbol> {
    table.split(' ').filter_map(move |word| {
        let mut rest = word.chars();
        Some(Symbol { character: rest.next()?, command: rest.as_str(), class })
    })
}

fn all() -> impl DoubleEndedIterator<Item = Symbol> {
    entries(GREEK, Class::Ordinary)
        .chain(entries(ORDINARY, Class::Ordinary))
        .chain(entries(BINARY, Class::Binary))
        .chain(entries(RELATIONS, Class::Relation))
}

pub(crate) fn commands() -> impl Iterator<Item = &'static str> {
    all().map(|symbol| symbol.command).chain(OTHERS.split(' '))
}

pub(crate) fn by_character(character: char) -> Option<Symbol> {
    static INDEX: LazyLock<HashMap<char, Symbol>> =
        LazyLock::new(|| all().rev().map(|symbol| (symbol.character, symbol)).collect());
    INDEX.get(&character).copied()
}

pub(crate) fn by_command(command: &str) -> Option<Symbol> {
    static INDEX: LazyLock<HashMap<&str, Symbol>> =
        LazyLock::new(|| all().map(|symbol| (symbol.command, symbol)).collect());
    INDEX.get(command).copied()
}

pub(crate) fn on_paper(character: char) -> Option<Symbol> {
    entries(ON_PAPER, Class::Ordinary).find(|symbol| symbol.character == character)
}

/// How TeX spaces a character.
pub(crate) fn class(character: char) -> Class {
    match character {
        '+' | '-' | '−' | '*' => Class::Binary,
        '=' | '<' | '>' | ':' => Class::Relation,
        _ if character.is_ascii() => Class::Ordinary,
        _ => by_character(character).map_or(Class::Ordinary, |symbol| symbol.class),
    }
}

/// The letter that a name such as `sigma` or `Gamma` spells.
pub(crate) fn greek(name: &str) -> Option<char> {
    let letter = by_command(name)?.character;
    ('Α'..='ϵ').contains(&letter).then_some(letter)
}

const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉ₐₑᵢⱼₖₘₙₒₚᵣₛₜₓ₊₋";
const SUBSCRIPTED: &str = "0123456789aeijkmnoprstx+-";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿⁱ⁺⁻";
const SUPERSCRIPTED: &str = "0123456789ni+-";

fn translate(character: char, from: &str, to: &str) -> Option<char> {
    from.chars().zip(to.chars()).find(|(key, _)| *key == character).map(|(_, found)| found)
}

pub(crate) fn from_subscript(character: char) -> Option<char> {
    translate(character, SUBSCRIPTS, SUBSCRIPTED)
}

pub(crate) fn to_subscript(character: char) -> Option<char> {
    translate(character, SUBSCRIPTED, SUBSCRIPTS)
}

pub(crate) fn from_superscript(character: char) -> Option<char> {
    translate(character, SUPERSCRIPTS, SUPERSCRIPTED)
}

/// The Latin letter that a Greek one with no command looks like.
pub(crate) fn latin_twin(character: char) -> Option<char> {
    translate(character, "ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")
}

/// An alphabet that Unicode has in full, but for a few letters that it had encoded earlier.
pub(crate) struct Alphabet {
    pub command: &'static str,
    capital_a: u32,
    early: (&'static str, &'static str),
}

pub(crate) const ALPHABETS: [Alphabet; 3] = [
    Alphabet { command: "mathbb", capital_a: 0x1D538, early: ("CHNPQRZ", "ℂℍℕℙℚℝℤ") },
    Alphabet {
        command: "mathcal", capital_a: 0x1D49C, early: ("BEFHILMR", "ℬℰℱℋℐℒℳℛ")
    },
    Alphabet { command: "mathfrak", capital_a: 0x1D504, early: ("CHIRZ", "ℭℌℑℜℨ") },
];

impl Alphabet {
    pub fn styled(&self, letter: char) -> char {
        if !letter.is_ascii_uppercase() {
            return letter;
        }
        translate(letter, self.early.0, self.early.1)
            .or_else(|| char::from_u32(self.capital_a + u32::from(letter) - u32::from('A')))
            .unwrap_or(letter)
    }

    pub fn unstyled(&self, character: char) -> Option<char> {
        ('A'..='Z').find(|letter| self.styled(*letter) == character)
    }
}

/// Unicode's mathematical alphabets that text fonts have too.
const FACES: [(RangeInclusive<char>, Style); 12] = [
    ('\u{1D400}'..='\u{1D433}', Style::Keyword),
    ('\u{1D434}'..='\u{1D467}', Style::Variable),
    ('ℎ'..='ℎ', Style::Variable),
    ('\u{1D468}'..='\u{1D49B}', Style::BoldItalic),
    ('\u{1D5A0}'..='\u{1D66F}', Style::Sans),
    ('\u{1D670}'..='\u{1D6A3}', Style::Code),
    ('\u{1D6A8}'..='\u{1D6E1}', Style::Keyword),
    ('\u{1D6E2}'..='\u{1D71B}', Style::Variable),
    ('\u{1D71C}'..='\u{1D755}', Style::BoldItalic),
    ('\u{1D7CE}'..='\u{1D7D7}', Style::Keyword),
    ('\u{1D7E2}'..='\u{1D7F5}', Style::Sans),
    ('\u{1D7F6}'..='\u{1D7FF}', Style::Code),
];

/// The style of a letter such as `𝐱`, and the plain letter.
pub(crate) fn face(letter: char) -> Option<(Style, char)> {
    let (_, style) = FACES.iter().find(|(letters, _)| letters.contains(&letter))?;
    Some((*style, letter.nfkc().next()?))
}
