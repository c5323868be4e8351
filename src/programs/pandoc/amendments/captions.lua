-- Puts a table's caption above it.
function Table(element)
  local blocks = pandoc.List()
  for _, block in ipairs(element.caption.long) do
    blocks:insert(block.t == "Plain" and pandoc.Para(block.content) or block)
  end
  element.caption = { long = {} }
  return blocks .. { element }
end
