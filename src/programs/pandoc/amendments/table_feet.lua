-- Makes a table's footer rows a part of its body.
function Table(element)
  if #element.foot.rows > 0 then
    local bodies = element.bodies
    bodies[#bodies + 1] = { attr = pandoc.Attr(), body = element.foot.rows, head = {}, row_head_columns = 0 }
    element.bodies, element.foot = bodies, pandoc.TableFoot()
    return element
  end
end
