// The look of a handout.

#let theme = rgb("#23487a")
#let serif = ("New Computer Modern", "Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono")
#let mono = ("DejaVu Sans Mono", "New Computer Modern Math")

#let running-head(name) = context if here().page() > 1 {
  let sections = query(heading.where(level: 1)).filter(section => section.location().page() <= here().page())
  set text(size: 0.85em, fill: luma(90), hyphenate: false)
  set par(justify: false)
  let one-line(body) = box(height: 1.2em, clip: true, inset: (top: 0.2em), body)
  grid(
    columns: (1fr, 1fr), column-gutter: 1em, align: (left, right),
    one-line(smallcaps(name)), if sections.len() > 0 { one-line(emph(sections.last().body)) },
  )
}

#let handout(name: "", authors: "", width: 0mm, height: 0mm, margin: (:), size: 0pt, body) = {
  set document(title: name, author: if authors == "" { () } else { authors }, date: none)
  set page(width: width, height: height, margin: margin, numbering: "1", header: running-head(name))
  set text(font: serif, size: size)
  set par(justify: true, leading: 0.62em, spacing: 1em)
  set list(indent: 0.8em)
  set enum(indent: 0.8em)
  show heading: set text(fill: theme, hyphenate: false)
  show heading: set par(justify: false)
  show heading: set block(below: 0.9em)
  show heading: it => v(1.7em, weak: true) + it
  show heading: set text(size: size)
  show heading.where(level: 1): set text(size: 1.35 * size)
  show heading.where(level: 2): set text(size: 1.12 * size)
  show link: set text(fill: theme)
  show raw: set text(font: mono)
  show table: set par(justify: false)
  body
}

#let chapter(title, authors) = block(width: 100%, below: 2.4em, inset: (top: 3.5em), {
  set par(justify: false)
  text(size: 2.2em, weight: "bold", fill: theme, hyphenate: false, title)
  if authors != "" { block(above: 1.3em, text(size: 1.1em, authors)) }
  block(above: 1.2em, line(length: 100%, stroke: 0.6pt + theme))
})

// Source text

#let code(body) = text(font: mono, size: 0.84em, hyphenate: false, overhang: false, ligatures: false, body)
#let keyword(body) = text(fill: theme, weight: "bold", body)
#let literal(body) = text(fill: rgb("#9a4a12"), body)
#let program(body) = text(fill: rgb("#1c6b45"), body)
#let tag(body) = text(fill: rgb("#7a3b8f"), body)
#let comment(body) = text(fill: luma(105), style: "oblique", body)
#let continued = text(fill: luma(140), "↪ ")

#let lines(scale, lines, ..look) = block(
  width: 100%, inset: (x: 0.8em, y: 0.7em), above: 1em, below: 1em, breakable: lines.len() > 12, ..look,
  {
    set text(font: mono, size: 0.8em * scale, hyphenate: false, ligatures: false, top-edge: 0.76em, bottom-edge: -0.24em)
    set par(justify: false, leading: 0.28em, linebreaks: "simple")
    align(left, lines.join(linebreak()))
  },
)
#let listing(scale, ..rows) = lines(scale, rows.pos(), fill: luma(246), radius: 2pt)
// A short one stays on the page of its answer.
#let answered(scale, ..rows) = block(sticky: rows.pos().len() <= 12, listing(scale, ..rows))
#let message(colour, scale, ..rows) = lines(scale, rows.pos(), fill: colour.lighten(95%), stroke: (left: 2pt + colour))
#let error = message.with(rgb("#c8403a"))
#let warning = message.with(rgb("#d9a23b"))

// Prose

#let quotation(body) = block(width: 100%, inset: (left: 1em, y: 0.3em), stroke: (left: 1.5pt + luma(200)), body)
#let divider = block(width: 100%, inset: (y: 0.6em), align(center, line(length: 30%, stroke: 0.5pt + luma(140))))
#let gap = v(1.3em, weak: true)

// Shrinks what is wider than the line or taller than the page.
#let fitted(body) = layout(room => {
  let size = measure(body)
  let ratio = calc.min(room.width / calc.max(size.width, 1pt), 0.95 * room.height / calc.max(size.height, 1pt))
  if ratio >= 1 { body } else { scale(ratio * 100%, reflow: true, box(..size, body)) }
})
#let displayed(formula) = block(width: 100%, breakable: false, above: 1.1em, below: 1.1em, align(center, fitted(formula)))
#let picture(path, description, width) = block(width: 100%, breakable: false, align(center, layout(room => {
  let width = if width == auto { calc.min(room.width, 0.75 * measure(image(path)).width) } else { width * room.width }
  fitted(image(path, alt: description, width: width))
})))

#let tabular(scale, columns, aligns, header, ..cells) = align(center, {
  set text(size: scale * 1em)
  table(
    columns: columns, align: aligns, stroke: none, inset: (x: 0.6em, y: 0.45em),
    ..if header.len() == 0 { (table.hline(stroke: 0.7pt),) } else {
      (table.header(table.hline(stroke: 0.7pt), ..header.map(strong), table.hline(stroke: 0.4pt)),)
    },
    ..cells, table.hline(stroke: 0.7pt),
  )
})

// Formulas

#let words(body, ..look) = math.class("normal", text(font: serif, ..look, body))
#let small-caps(body) = words(smallcaps(body))
#let sans-serif(body) = math.class("normal", math.sans(math.upright(body)))
#let operand = math.class("normal", box())
#let framed(..sides, body) = box(stroke: sides.pos().map(side => (side, 0.4pt)).to-dict(), inset: (y: 0.3em), {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  body
})
#let strut(body) = box(width: 0pt, hide(body))
