// The handout, in Typst (https://typst.app/docs). Edit a copy, and pass it back with --template.
// Everything about the model arrives in `c`; docs/teaching.md lists its fields.
#let c = json(bytes(sys.inputs.content))

#let navy = rgb("#1F3864")
#let colours = (rgb("#0072B2"), rgb("#D55E00"), rgb("#009E73"))
#let dashes = ("solid", "densely-dashed", "densely-dotted")

#set document(title: c.title, date: none)
#set page(
  paper: c.paper,
  margin: (x: 2.1cm, y: 2cm),
  footer: context text(8.5pt, fill: gray.darken(30%))[
    #c.title #if c.solutions [(with solutions)] #h(1fr) #counter(page).display("1 / 1", both: true)
  ],
)
#set text(font: "Libertinus Serif", size: 10.5pt)
#set par(justify: true)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 2): set text(size: 10.5pt)
#show raw: set text(size: 8pt)

#let maths(source) = eval(source, mode: "math")

// An equation that is too wide for its column is scaled down to fit.
#let fitted(body) = layout(room => {
  let width = measure(body).width
  if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, body)) } else { body }
})

#let ruled(columns, align, header, rows) = {
  set text(size: 9.5pt)
  set par(justify: false)
  table(
    columns: columns, align: align, stroke: none, inset: (x: 4pt, y: 3pt),
    table.header(table.hline(stroke: 0.7pt), ..header.map(strong), table.hline(stroke: 0.4pt)),
    ..rows.flatten(),
    table.hline(stroke: 0.7pt),
  )
}

#let chart(data, height) = block(breakable: false, {
  set text(size: 7.5pt)
  set par(justify: false)
  text(8.5pt, weight: "bold", data.title)
  linebreak()
  text(fill: gray.darken(40%), data.unit)
  if data.series.len() > 1 {
    h(1fr)
    for (i, series) in data.series.enumerate() {
      box(line(length: 16pt, stroke: (paint: colours.at(i), dash: dashes.at(i))), baseline: -2pt)
      [ #series.name #h(8pt)]
    }
  }
  v(-3pt)
  layout(room => {
    let (margin, width) = (27pt, room.width - 33pt)
    let (low, high) = (data.ticks.y.first().at, data.ticks.y.last().at)
    let x(period) = margin + width * period / data.length
    let y(value) = height * (high - value) / (high - low)
    box(width: 100%, height: height + 20pt, {
      for tick in data.ticks.y {
        let paint = if tick.at == 0 { gray } else { luma(228) }
        place(line(start: (margin, y(tick.at)), length: width, stroke: 0.4pt + paint))
        place(dy: y(tick.at) - 2.5pt, box(width: margin - 3pt, align(right, tick.text)))
      }
      for tick in data.ticks.x {
        place(dx: x(tick.at) - 15pt, dy: height + 4pt, box(width: 30pt, align(center, tick.text)))
      }
      place(dx: margin, dy: height + 13pt, box(width: width, align(center, data.period)))
      for (i, series) in data.series.enumerate() {
        let points = series.values.enumerate().map(((t, value)) => (x(t + 1), y(value)))
        let pen = (paint: colours.at(i), dash: dashes.at(i), thickness: 1.1pt, join: "round")
        place(curve(stroke: pen, curve.move(points.first()), ..points.slice(1).map(curve.line)))
      }
    })
  })
})

#text(19pt, weight: "bold", fill: navy, c.title)

#text(fill: gray.darken(40%))[To go with the workbook #c.workbook. #if c.source != "" [Source: #c.source.]]

#if c.warning != "" { block(fill: rgb("#FBD9C3"), inset: 8pt, width: 100%, strong(c.warning)) }

= The economy
#c.economy

= The equations
#grid(
  columns: (auto, 1fr, auto), column-gutter: 14pt, row-gutter: 8pt, align: (left + horizon, left + horizon, right + horizon),
  ..c.equations.enumerate().map(((i, e)) => (
    box(width: 3.3cm, par(justify: false, text(9.5pt, e.label))), fitted(text(top-edge: "bounds", bottom-edge: "bounds", maths("display(" + e.math + ")"))), [(#(i + 1))],
  )).flatten(),
)

= Calibration and steady state
#let quantities(title, rows) = ruled(
  (auto, 1fr, auto, auto), (left, left, right, left), ([], title, [Value], [Cell]),
  rows.map(q => (maths(q.symbol), if q.label == "" { raw(q.name) } else { q.label }, q.value, text(8.5pt, q.cell))),
)
#grid(columns: (1.05fr, 1fr), gutter: 12pt, quantities([Parameter], c.parameters), quantities([Steady state of], c.variables))
#for note in c.notes { text(9.5pt, emph(note)); parbreak() }

#block(breakable: false)[
  = A map of the workbook
  Yellow cells are inputs, and every result is a formula: click one to see how it is computed. To jump to a named
  cell, type its name into the box left of the formula bar.
  #grid(
    columns: (1fr, 1fr), gutter: 14pt,
    ruled((auto, 1fr), left, ([Cells], [Hold]), c.map.cells.map(m => (text(8.5pt, m.cell), [#m.what #raw(m.name)]))),
    ruled((auto, 1fr), left, ([Sheet], [Shows]), c.map.sheets.map(m => (m.name, m.what))),
  )
]

= What the model does
#for response in c.responses {
  block(breakable: false)[
    == Responses to one standard deviation of #response.shock
    #grid(columns: (1fr,) * 3, gutter: 9pt, ..response.charts.map(data => chart(data, 2.1cm)))
  ]
}

#chart(c.simulation, 3.4cm)

#block(breakable: false)[
  == Population moments, #c.moments.filter
  #ruled(
    (1fr, auto, auto, auto, auto, auto), (left, right, left, right, right, right),
    ([], [s.d.], [in], [÷ s.d. of #c.moments.output], [autocorrelation], [corr. with #c.moments.output]),
    c.moments.rows,
  )
]

// Without their answers, the exercises stay together on one page.
#block(breakable: c.solutions)[
  = Exercises
  #for (i, exercise) in c.exercises.enumerate() {
    block(breakable: false, {
      [*#(i + 1). #exercise.title.* #exercise.question]
      if c.solutions {
        block(fill: rgb("#EEF3FA"), inset: 7pt, width: 100%, above: 6pt, {
          [*Answer.* #exercise.answer]
          if exercise.cells.len() > 0 {
            // A formula has no spaces, so it is allowed to break after an operator.
            let broken(formula) = raw(formula.replace(regex("[-+*/,]"), m => m.text + "\u{200B}"))
            ruled(
              (auto, auto, 1fr, auto), (left, left, left, right), ([Cell], [Name], [Formula], [Value]),
              exercise.cells.map(cell => (cell.cell, raw(cell.name), broken(cell.formula), cell.value)),
            )
          }
        })
      }
    })
  }
]
