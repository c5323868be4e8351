-- Makes a list item of each row.
function Table(element)
  io.stderr:write("[WARNING] Lost: tables became lists of their rows\n")
  local simple, items = pandoc.utils.to_simple_table(element), pandoc.List()
  for _, cells in ipairs(pandoc.List { simple.headers } .. simple.rows) do
    local line = pandoc.List()
    for column, cell in ipairs(cells) do
      line:extend(column > 1 and { pandoc.Str(";"), pandoc.Space() } or {})
      line:extend(pandoc.utils.blocks_to_inlines(cell, { pandoc.Space() }))
    end
    if #line > 2 * math.max(#cells - 1, 0) then
      items:insert({ pandoc.Plain(line) })
    end
  end
  return { pandoc.Para(simple.caption), pandoc.BulletList(items) }
end
