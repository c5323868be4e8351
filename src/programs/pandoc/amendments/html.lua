-- Reads the HTML in a Markdown text, for writers that would drop it.
local STYLES = {
  b = pandoc.Strong, strong = pandoc.Strong, i = pandoc.Emph, em = pandoc.Emph, u = pandoc.Underline,
  s = pandoc.Strikeout, del = pandoc.Strikeout, sub = pandoc.Subscript, sup = pandoc.Superscript,
}

-- A closing tag's name begins with a slash, and a comment has none.
local function tag_of(element)
  local is_html = (element.t == "RawInline" or element.t == "RawBlock") and element.format == "html"
  return is_html and element.text:lower():match("^%s*<(/?%w+)") or nil
end

local function read(element)
  return pandoc.read(element.text, "html+raw_html-native_divs-native_spans").blocks
end

local function drop(element)
  local tag = tag_of(element)
  if tag and not tag:match("^/") then
    io.stderr:write("[WARNING] Lost: HTML tags in the Markdown were dropped; --via html keeps their tables\n")
  end
  return {}
end

local function inlines(all)
  local result, starts = pandoc.List(), {}
  for _, element in ipairs(all) do
    local tag = tag_of(element)
    local closed = tag and tag:match("^/(.+)")
    if not tag then
      result:insert(element)
    elseif STYLES[tag] then
      starts[tag] = #result + 1
    elseif closed and starts[closed] then
      local inner = pandoc.List()
      while #result >= starts[closed] do
        inner:insert(1, result:remove())
      end
      result:insert(STYLES[closed](inner))
      starts[closed] = nil
    elseif tag == "br" then
      result:insert(pandoc.LineBreak())
    elseif tag == "img" then
      result:extend(pandoc.utils.blocks_to_inlines(read(element)))
    else
      drop(element)
    end
  end
  return result
end

-- Some readers give a whole block, and others each tag by itself.
local function block(element)
  if tag_of(element) and not element.text:match("^%s*<[^>]*>%s*$") then
    return pandoc.Div(read(element)):walk({ RawBlock = drop, RawInline = drop }).content
  elseif element.format == "html" then
    return drop(element)
  end
end

return { { Inlines = inlines, RawBlock = block } }
