-- An outline holds only what stands under a heading at the top level.
function Div(division)
  return division.content
end

function Pandoc(document)
  local first = document.blocks[1]
  if first and first.t ~= "Header" then
    document.blocks:insert(1, pandoc.Header(1, pandoc.utils.stringify(document.meta.title or "Start")))
    return document
  end
end
