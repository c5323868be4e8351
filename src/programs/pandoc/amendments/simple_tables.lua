-- Gives every cell one row, one column and one paragraph.
function Table(element)
  local is_changed = #element.head.rows > 1 or #element.foot.rows > 0
  local rows = element.head.rows .. element.foot.rows
  for _, part in ipairs(element.bodies) do
    rows = rows .. part.head .. part.body
  end
  for _, row in ipairs(rows) do
    for _, cell in ipairs(row.cells) do
      local first = cell.contents[1]
      is_changed = is_changed or cell.row_span > 1 or cell.col_span > 1 or #cell.contents > 1
        or (first ~= nil and first.t ~= "Plain" and first.t ~= "Para")
    end
  end
  if not is_changed then
    return nil
  end
  io.stderr:write("[WARNING] Lost: merged or nested table cells became plain ones\n")
  local simple = pandoc.utils.to_simple_table(element)
  local function flattened(cells)
    return pandoc.List(cells):map(function(cell)
      -- pandoc would run the items of a list together.
      local spaced = pandoc.Div(cell):walk({ Plain = function(line) return pandoc.Plain(line.content .. { pandoc.Space() }) end })
      local words = pandoc.Span(pandoc.utils.blocks_to_inlines(spaced.content, { pandoc.Space() }))
      local line = words:walk({ LineBreak = function() return pandoc.Space() end }).content
      while #line > 0 and line[#line].t == "Space" do
        line:remove()
      end
      return { pandoc.Plain(line) }
    end)
  end
  local widths = pandoc.List(simple.widths):map(function() return 0 end)
  return pandoc.utils.from_simple_table(pandoc.SimpleTable(
    simple.caption, simple.aligns, widths, flattened(simple.headers), pandoc.List(simple.rows):map(flattened)))
end
