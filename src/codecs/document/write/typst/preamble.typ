#set smartquote(enabled: false)
#set figure(numbering: none)
#set par(leading: 0.62em, spacing: 1.05em)
#set table(stroke: 0.5pt + luma(190), inset: (x: 0.5em, y: 0.42em))
#show heading: set block(above: 1.5em, below: 0.8em)
#show figure.caption: set text(0.9em, style: "italic")
#show link: set text(fill: rgb("#1a4f9c"))
#show outline: it => { show link: set text(fill: black); it; v(1em) }
#show raw.where(block: true): block.with(width: 100%, fill: luma(246), inset: 0.8em, radius: 2pt)
#show quote.where(block: true): set block(above: 1em, below: 1.2em)
#show quote.where(block: true): it => block(
  width: 100%, stroke: (left: 1.5pt + luma(200)), inset: (left: 1em, y: 0.3em), it.body,
)

// Looks as `raw` does, and is much quicker.
#let mono = text.with(font: "DejaVu Sans Mono", size: 0.8em)
#let picture(path, width, alt) = box(layout(room => {
  image(path, width: calc.min(width, room.width), alt: alt)
}))
#let formula(tex, body) = layout(room => {
  let shown = math.equation(block: true, alt: tex, body.body)
  text(1em * calc.min(1, room.width / calc.max(measure(shown).width, 1pt)), block(width: 100%, shown))
})
#let jump(name, body) = context {
  let found = query(name)
  if found.len() > 0 { link(found.first().location(), body) } else { body }
}
// Lets words of this many letters break anywhere, so that they stay on the page.
#let breaking(letters, body) = {
  show regex("[!-\u{24ff}]{" + str(letters) + ",}"): it => {
    it.text.clusters().chunks(calc.min(4, letters - 1)).map(array.join).join(h(0.001pt))
  }
  body
}
