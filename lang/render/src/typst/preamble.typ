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
#let dv-arrow(head, label) = if head == "⟶" { $stretch(->)^#label$ } else { $limits(#head)^#label$ }

#let dv-banner(colour, word, body) = block(
  width: 100%, inset: (x: 0.7em, y: 0.5em), sticky: true,
  fill: colour.lighten(92%), stroke: (left: 2pt + colour),
  text(fill: colour.darken(15%), weight: "bold", word) + h(0.8em) + body,
)

// Widths were estimated when the figure was split, so shrink whatever is still too wide.
#let dv-fit(body) = layout(room => {
  let width = measure(body).width
  if width <= room.width { body } else { scale(room.width / width * 100%, reflow: true, box(width: width, body)) }
})

#let dv-aligned(..cells) = align(center, dv-math(grid(
  columns: 3, align: (right, center, left), column-gutter: 0.5em, row-gutter: 0.65em, ..cells,
)))

// A figure is its body and width, and where its conclusion starts and ends.
#let dv-leaf(..lines) = {
  let line(body) = box(inset: (x: 0.1em, top: 0.38em, bottom: 0.42em), body)
  let body = stack(..lines.pos().map(line))
  let width = measure(body).width
  (body: box(width: width + 0.1pt, body), width: width, from: 0pt, to: width)
}

#let dv-beside(figures, gap) = {
  let width = figures.map(figure => figure.width).sum() + gap * (figures.len() - 1)
  let body = grid(columns: figures.map(figure => figure.width), column-gutter: gap, align: bottom + left, ..figures.map(figure => figure.body))
  (body: body, width: width, from: figures.first().from, to: width - figures.last().width + figures.last().to)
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
  let label = if label == none { [] } else { box(inset: (left: 0.25em), dv-label(label)) }
  let size = measure(label)
  let width = calc.max(shift + above, start + bar + size.width)
  let at(x, body) = move(dx: x, body)
  let body = box(width: width, align(left, stack(
    ..rows.map(row => at(shift + (above - row.width) / 2, row.body)),
    at(start, line(length: bar, stroke: 0.45pt) + place(top, dx: bar, dy: -size.height / 2, box(width: size.width + 1pt, label))),
    at(inset, conclusion.body),
  )))
  (body: body, width: width, from: inset, to: inset + conclusion.width)
}

// `make` is called once the font is known, and gives the figures of one row.
#let dv-figures(name: none, make) = block(width: 100%, breakable: false, above: 1.2em, below: 1.2em, align(center, dv-math(context {
  set par(justify: false)
  let row = dv-beside(make(), 3em.to-absolute()).body
  dv-fit(if name == none { row } else { grid(columns: 2, column-gutter: 0.5em, align: bottom, pad(bottom: 1.2em, name), row) })
})))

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
