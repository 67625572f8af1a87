//! Parses the part of TeX that `@tex` allows. Whatever is not listed here is refused.

use derivant_base::closest;

use crate::math::Style;
use crate::symbols::{self, ALPHABETS, Class, Symbol};

const LONGEST: usize = 2_000;
const DEEPEST: usize = 20;

pub(super) enum Node {
    Character(char),
    Symbol(Symbol),
    /// Counted from 0.
    Hole(usize),
    Group(Vec<Node>),
    Sub(Box<Node>),
    Sup(Box<Node>),
    Command(String, Effect, Vec<Node>),
}

impl Node {
    fn is_relation(&self) -> bool {
        match self {
            Node::Character(character) => symbols::class(*character) == Class::Relation,
            Node::Symbol(symbol) => symbol.class == Class::Relation,
            _ => false,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Effect {
    Font(Style),
    /// Its argument is prose, where spaces count.
    Prose(Style),
    Alphabet(usize),
    /// A combining character.
    Accent(char),
    Class(Class),
    Arrow(&'static str),
    Fraction,
    Binomial,
    Above,
    Below,
    Root,
    Boxed,
    /// An upright name, such as `\max`.
    Operator,
    Space,
    Negation,
    /// Changes only the size of what follows.
    Size,
    /// A character that stock LaTeX has no command for.
    Spelt(char),
}

impl Effect {
    fn arguments(self) -> usize {
        match self {
            Effect::Fraction | Effect::Binomial | Effect::Above | Effect::Below => 2,
            Effect::Operator | Effect::Space | Effect::Size | Effect::Spelt(_) => 0,
            _ => 1,
        }
    }
}

const COMMANDS: &[(&str, Effect)] = &[
    ("mathit", Effect::Font(Style::Variable)),
    ("mathrm operatorname", Effect::Font(Style::Words)),
    ("mathsf", Effect::Font(Style::Name)),
    ("mathbf boldsymbol", Effect::Font(Style::Keyword)),
    ("mathtt", Effect::Font(Style::Code)),
    ("text textrm textnormal textup textsc mbox", Effect::Prose(Style::Words)),
    ("textit emph", Effect::Prose(Style::Variable)),
    ("textsf", Effect::Prose(Style::Name)),
    ("textbf", Effect::Prose(Style::Keyword)),
    ("texttt", Effect::Prose(Style::Code)),
    ("hat widehat", Effect::Accent('\u{302}')),
    ("tilde widetilde", Effect::Accent('\u{303}')),
    ("bar", Effect::Accent('\u{304}')),
    ("overline", Effect::Accent('\u{305}')),
    ("dot", Effect::Accent('\u{307}')),
    ("ddot", Effect::Accent('\u{308}')),
    ("check", Effect::Accent('\u{30C}')),
    ("underline", Effect::Accent('\u{332}')),
    ("vec overrightarrow", Effect::Accent('\u{20D7}')),
    ("mathord mathop mathopen mathclose mathpunct", Effect::Class(Class::Ordinary)),
    ("mathbin", Effect::Class(Class::Binary)),
    ("mathrel", Effect::Class(Class::Relation)),
    ("xrightarrow", Effect::Arrow("⟶")),
    ("xleftarrow", Effect::Arrow("⟵")),
    ("frac dfrac tfrac", Effect::Fraction),
    ("binom", Effect::Binomial),
    ("overset stackrel", Effect::Above),
    ("underset", Effect::Below),
    ("sqrt", Effect::Root),
    ("boxed", Effect::Boxed),
    ("max min sup inf lim log ln exp sin cos tan gcd det dim ker deg arg bmod", Effect::Operator),
    (", : ; quad qquad enspace", Effect::Space),
    ("not", Effect::Negation),
    ("! left right big Big bigg Bigg bigl bigr Bigl Bigr", Effect::Size),
    ("displaystyle textstyle scriptstyle", Effect::Size),
    ("llbracket", Effect::Spelt('⟦')),
    ("rrbracket", Effect::Spelt('⟧')),
    ("coloneqq", Effect::Spelt('≔')),
];

const FILE_COMMANDS: &str = "input include includegraphics openin openout read write immediate \
    special usepackage require href url verbatiminput lstinputlisting InputIfFileExists directlua";
const DEFINING_COMMANDS: &str = "def gdef edef xdef let futurelet newcommand renewcommand \
    providecommand newenvironment DeclareMathOperator csname catcode global expandafter";

fn effect(name: &str) -> Option<Effect> {
    let listed = COMMANDS.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
    let alphabet = ALPHABETS.iter().position(|alphabet| alphabet.command == name);
    listed.map(|(_, effect)| *effect).or(alphabet.map(Effect::Alphabet))
}

fn refusal(name: &str) -> String {
    let is_in = |list: &str| list.split(' ').any(|known| known == name);
    if is_in(FILE_COMMANDS) {
        return format!("`\\{name}` is not allowed in `@tex`: it can reach files");
    }
    if is_in(DEFINING_COMMANDS) {
        return format!("`\\{name}` is not allowed in `@tex`: it can define macros");
    }
    let known = symbols::commands().chain(COMMANDS.iter().flat_map(|(names, _)| names.split(' ')));
    let hint = closest(name, known).map(|near| format!("; did you mean `\\{near}`?"));
    format!("`\\{name}` is not among the commands that `@tex` allows{}", hint.unwrap_or_default())
}

pub(super) fn parse(source: &str, holes: usize) -> Result<Vec<Node>, String> {
    if source.len() > LONGEST {
        return Err(format!("a `@tex` may be at most {LONGEST} bytes long"));
    }
    let mut parser = Parser { rest: source, holes, depth: 0, is_prose: false };
    let nodes = parser.sequence()?;
    if parser.rest.is_empty() { Ok(nodes) } else { Err("this `@tex` has a `}` with no `{`".into()) }
}

struct Parser<'a> {
    rest: &'a str,
    holes: usize,
    depth: usize,
    is_prose: bool,
}

impl Parser<'_> {
    fn take(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let first = characters.next();
        self.rest = characters.as_str();
        first
    }

    fn is_at_end(&mut self) -> bool {
        if !self.is_prose {
            self.rest = self.rest.trim_start();
        }
        self.rest.is_empty() || self.rest.starts_with('}')
    }

    fn sequence(&mut self) -> Result<Vec<Node>, String> {
        let mut nodes = Vec::new();
        while !self.is_at_end() {
            nodes.push(self.node()?);
        }
        check_delimiters(&nodes)?;
        Ok(nodes)
    }

    fn node(&mut self) -> Result<Node, String> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("a `@tex` may nest at most {DEEPEST} deep"));
        }
        let node = match self.take().unwrap_or(' ') {
            '{' => self.group()?,
            '\\' => self.command()?,
            '#' => self.hole()?,
            '_' if !self.is_prose => Node::Sub(Box::new(self.argument("_")?)),
            '^' if !self.is_prose => Node::Sup(Box::new(self.argument("^")?)),
            '~' => Node::Command(" ".into(), Effect::Space, Vec::new()),
            '$' => return Err("a `@tex` is a formula already, so leave out the `$`".into()),
            special @ ('%' | '&') => {
                return Err(format!("write `\\{special}` for a `{special}` in `@tex`"));
            }
            control if control.is_control() && !control.is_whitespace() => {
                return Err("this `@tex` holds a control character".into());
            }
            character => Node::Character(character),
        };
        self.depth -= 1;
        Ok(node)
    }

    fn group(&mut self) -> Result<Node, String> {
        let nodes = self.sequence()?;
        self.take().map(|_| Node::Group(nodes)).ok_or("this `@tex` has a `{` with no `}`".into())
    }

    fn hole(&mut self) -> Result<Node, String> {
        let Some(number) = self.take().and_then(|digit| digit.to_digit(10)) else {
            return Err("`#` in `@tex` needs the number of a hole; write `\\#` for the sign".into());
        };
        match (number as usize, self.holes) {
            (number, holes) if (1..=holes).contains(&number) => Ok(Node::Hole(number - 1)),
            (_, 0) => Err(format!("this `@tex` uses `#{number}`, but there are no holes")),
            (_, 1) => Err(format!("this `@tex` uses `#{number}`, but the only hole is `#1`")),
            (_, holes) => {
                Err(format!("this `@tex` uses `#{number}`, but the holes are `#1` to `#{holes}`"))
            }
        }
    }

    fn argument(&mut self, of: &str) -> Result<Node, String> {
        self.rest = self.rest.trim_start();
        if self.is_at_end() || self.rest.starts_with(['^', '_']) {
            return Err(format!("`{of}` in this `@tex` lacks an argument"));
        }
        match self.node()? {
            Node::Command(name, Effect::Size, _) if takes_delimiter(&name) => {
                Err(format!("`{of}` in this `@tex` needs braces around its argument"))
            }
            node => Ok(node),
        }
    }

    fn command(&mut self) -> Result<Node, String> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let name = match &self.rest[..self.rest.len() - after.len()] {
            "" => match self.take().ok_or("this `@tex` ends in a backslash")? {
                escaped @ ('{' | '}' | '#' | '%' | '&' | '$' | '_') => {
                    return Ok(Node::Character(escaped));
                }
                '|' => return Ok(Node::Character('‖')),
                ' ' => return Ok(Node::Command(" ".into(), Effect::Space, Vec::new())),
                other => other.to_string(),
            },
            word => {
                self.rest = after;
                word.to_owned()
            }
        };
        if let Some(symbol) = symbols::by_command(&name) {
            return Ok(Node::Symbol(symbol));
        }
        let effect = effect(&name).ok_or_else(|| refusal(&name))?;
        let was_prose = self.is_prose;
        self.is_prose = matches!(effect, Effect::Prose(_));
        let arguments = (0..effect.arguments()).map(|_| self.argument(&format!("\\{name}")));
        let arguments: Vec<Node> = arguments.collect::<Result<_, _>>()?;
        if matches!(effect, Effect::Negation) && !arguments.iter().all(Node::is_relation) {
            return Err("`\\not` in this `@tex` needs a relation after it, such as `\\in`".into());
        }
        self.is_prose = was_prose;
        Ok(Node::Command(name, effect, arguments))
    }
}

pub(super) fn takes_delimiter(command: &str) -> bool {
    matches!(command, "left" | "right") || command.to_lowercase().starts_with("big")
}

fn check_delimiters(nodes: &[Node]) -> Result<(), String> {
    let mut open = 0_usize;
    for (index, node) in nodes.iter().enumerate() {
        let Node::Command(name, Effect::Size, _) = node else { continue };
        let next = match nodes.get(index + 1) {
            Some(Node::Character(character) | Node::Symbol(Symbol { character, .. })) => *character,
            _ => ' ',
        };
        if takes_delimiter(name) && !"()[]{}|‖⟨⟩⌈⌉⌊⌋/.".contains(next) {
            return Err(format!("`\\{name}` in this `@tex` needs a bracket after it"));
        }
        match name.as_str() {
            "left" => open += 1,
            "right" => {
                open = open.checked_sub(1).ok_or("this `@tex` has a `\\right` with no `\\left`")?;
            }
            _ => {}
        }
    }
    if open == 0 { Ok(()) } else { Err("this `@tex` has a `\\left` with no `\\right`".into()) }
}
