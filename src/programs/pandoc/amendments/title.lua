-- Puts the title page into the text.
local stringify = pandoc.utils.stringify

local function paragraphs(value)
  local kind = pandoc.utils.type(value)
  if kind == "Blocks" then
    return value
  elseif kind == "List" then
    local all = pandoc.List()
    value:map(function(item) all:extend(paragraphs(item)) end)
    return all
  elseif kind == "table" then
    return paragraphs(value.name or value.text or stringify(value.given or "") .. " " .. stringify(value.family or ""))
  end
  return value and stringify(value) ~= "" and { pandoc.Para(kind == "Inlines" and value or stringify(value)) } or {}
end

function Pandoc(document)
  local front, first = pandoc.List(), document.blocks[1]
  local title = stringify(document.meta.title or "")
  local is_shown = first and first.t == "Header" and stringify(first) == title
  -- Our own pages are called after their file when they have no title.
  local beside = pandoc.path.directory(PANDOC_SCRIPT_FILE)
  local fallback = assert(io.open(pandoc.path.join { beside, "fallback-title" })):read("a")
  if title ~= "" and not is_shown and title ~= fallback then
    front:insert(pandoc.Header(1, pandoc.utils.blocks_to_inlines(paragraphs(document.meta.title))))
  end
  for _, field in ipairs { "subtitle", "author", "date", "abstract" } do
    front:extend(paragraphs(document.meta[field]))
    document.meta[field] = nil
  end
  document.meta.title = nil
  for place, block in ipairs(front) do
    document.blocks:insert(place + (is_shown and 1 or 0), block)
  end
  return document
end
