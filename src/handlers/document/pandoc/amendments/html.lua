-- Reads the HTML in a Markdown text, for writers that would drop it with its words.
local function read(element)
  return pandoc.read(element.text, "html+raw_html-native_divs-native_spans").blocks
end

local function drop(element)
  if not (element.text:match("^%s*<!%-%-") or element.text:match("^%s*</")) then
    local name = element.text:match("<(%w+)") or "?"
    io.stderr:write("[WARNING] Lost: the HTML tag <" .. name .. "> was dropped\n")
  end
  return {}
end

local function inline(element)
  if element.format ~= "html" then
    return nil
  elseif element.text:match("^<br[%s/>]") then
    return pandoc.LineBreak()
  elseif element.text:match("^<img%s") then
    return pandoc.utils.blocks_to_inlines(read(element))
  end
  return drop(element)
end

local function block(element)
  if element.format == "html" then
    return pandoc.Div(read(element)):walk({ RawBlock = drop, RawInline = drop }).content
  end
end

return { { RawInline = inline, RawBlock = block } }
