// What Derivant's outputs call. Every name starts with `dv-`.

#let dv-math(body) = text(font: ("New Computer Modern", "New Computer Modern Math"), hyphenate: false, spacing: 85%, body)
#let dv-var(name) = text(style: "italic", name) + h(0.04em)
#let dv-key(word) = text(weight: "bold", word)
#let dv-code(code) = text(font: "DejaVu Sans Mono", size: 0.82em, ligatures: false, code)
#let dv-sign(sign) = text(font: "New Computer Modern Math", sign)
#let dv-label(name) = text(size: 0.75em, name)
#let dv-sub(index) = text(size: 0.72em, baseline: 0.22em, index)
#let dv-sup(index) = text(size: 0.72em, baseline: -0.5em, index)
#let dv-primes(count) = $#box(height: 0.45em)^#math.primes(count)$
#let dv-quiet(body) = text(fill: luma(105), size: 0.85em, body)
#let dv-tint(colour, body) = highlight(fill: colour.lighten(80%), extent: 0.08em, top-edge: 0.85em, bottom-edge: -0.27em, body)
// An inline formula may reach into the leading above it, where a rule's bar is.
#let dv-arrow(head, label) = box(height: 1.3em) + if head == "⟶" { $stretch(->)^#label$ } else { $limits(#head)^#label$ }

#let dv-banner(colour, word, body) = block(
  width: 100%, inset: (x: 0.7em, y: 0.5em), sticky: true,
  fill: colour.lighten(92%), stroke: (left: 2pt + colour),
  text(fill: colour.darken(15%), weight: "bold", word) + h(0.8em) + body,
)

#let dv-aligned(..cells) = align(center, dv-math(grid(
  columns: 3, align: (right + bottom, center + bottom, left + bottom), column-gutter: 0.5em, row-gutter: 0.65em, ..cells,
)))

// A figure is its body and size, and where its conclusion starts and ends. Each formula is
// measured once and then placed: nested grids would lay a tree out again at every level.
#let dv-leaf(..lines) = {
  let em = 1em.to-absolute()
  let (body, height) = (none, 0pt)
  let lines = lines.pos().map(line => (line, measure(line)))
  let width = calc.max(..lines.map(((_, size)) => size.width)) + 0.2 * em
  for (line, size) in lines {
    body += place(dx: 0.1 * em, dy: height + 0.38 * em, block(width: size.width + 1pt, line))
    height += size.height + 0.8 * em
  }
  (body: body, width: width, height: height, from: 0pt, to: width)
}

#let dv-beside(figures, gap) = {
  let height = calc.max(..figures.map(figure => figure.height))
  let (body, x) = (none, 0pt)
  for figure in figures {
    body += place(dx: x, dy: height - figure.height, figure.body)
    x += figure.width + gap
  }
  let width = x - gap
  (body: body, width: width, height: height, from: figures.first().from, to: width - figures.last().width + figures.last().to)
}

#let dv-infer(label, conclusion, ..rows) = {
  let em = 1em.to-absolute()
  let rows = rows.pos().map(row => dv-beside(row, 1.5 * em))
  let above = calc.max(0pt, ..rows.map(row => row.width))
  let (from, to) = if rows.len() == 1 { (rows.first().from, rows.first().to) } else { (0pt, above) }
  let bar = calc.max(conclusion.width, to - from)
  let shift = calc.max(0pt, (bar - from - to) / 2)
  let start = shift + (from + to - bar) / 2
  let inset = start + (bar - conclusion.width) / 2
  let (body, y, end) = (none, 0pt, start + bar)
  for row in rows {
    body += place(dx: shift + (above - row.width) / 2, dy: y, row.body)
    y += row.height
  }
  body += place(dx: start, dy: y, line(length: bar, stroke: 0.45pt))
  if label != none {
    let size = measure(dv-label(label))
    body += place(dx: end + 0.25 * em, dy: y - size.height / 2, block(width: size.width + 1pt, dv-label(label)))
    end += 0.25 * em + size.width
  }
  body += place(dx: inset, dy: y, conclusion.body)
  (body: body, width: calc.max(shift + above, end), height: y + conclusion.height, from: inset, to: inset + conclusion.width)
}

// `make` is called once the font is known, and gives the figures of one row. Their widths were
// estimated when they were split, so a row that is still too wide shrinks.
#let dv-figures(name: none, make) = block(width: 100%, breakable: false, above: 1.2em, below: 1.2em, dv-math({
  set par(justify: false)
  layout(room => {
    let em = 1em.to-absolute()
    let row = dv-beside(make(), 3 * em)
    if name != none {
      let name = dv-leaf(name)
      row = dv-beside(((..name, height: name.height + 0.8 * em), row), 0.4 * em)
    }
    let body = block(width: row.width, height: row.height, align(left, row.body))
    align(center, if row.width <= room.width { body } else { scale(room.width / row.width * 100%, reflow: true, body) })
  })
}))

#let dv-graph(width, height, zoom, body) = align(center, block(breakable: false, dv-math(text(
  size: zoom * 1em, box(width: width * 1em, height: height * 1em, body),
))))
#let dv-point((x, y)) = (x * 1em, y * 1em)
#let dv-edge(start, head, ..segments) = {
  let parts = segments.pos().map(points => curve.cubic(..points.map(dv-point)))
  place(top + left, curve(stroke: 0.05em, curve.move(dv-point(start)), ..parts))
  place(top + left, polygon(fill: black, ..head.map(dv-point)))
}
#let dv-box((x, y), (width, height), colour, dash) = place(top + left, dx: x * 1em, dy: y * 1em, rect(
  width: width * 1em, height: height * 1em, radius: 0.3em, fill: white, stroke: (paint: colour, thickness: 0.06em, dash: dash),
))
#let dv-at((x, y), size, body) = place(top + left, dx: (x - 50) * 1em, dy: (y - 1) * 1em, box(
  width: 100em, height: 2em, align(center + horizon, text(size: size * 1em, body)),
))
