-- Gives GitHub's alerts a title. pandoc's dialect reads their mark as text.
local titles = { NOTE = "Note", TIP = "Tip", IMPORTANT = "Important", WARNING = "Warning", CAUTION = "Caution" }

function BlockQuote(quote)
  local first = quote.content[1]
  if not first or first.t ~= "Para" or #first.content == 0 or first.content[1].t ~= "Str" then
    return nil
  end

  local mark, after = first.content[1].text, first.content[2]
  local title = titles[(mark:match("^%[!(%a+)%]$") or ""):upper()]
  if not title or (after and after.t ~= "SoftBreak" and after.t ~= "LineBreak") then
    return nil
  end

  local text = pandoc.List(first.content)
  text:remove(1)
  if after then
    text:remove(1)
  end

  local blocks = pandoc.List(quote.content)
  blocks:remove(1)
  if #text > 0 then
    blocks:insert(1, pandoc.Para(text))
  end

  local is_markdown = FORMAT == "markdown" or FORMAT == "gfm"
  local heading = is_markdown and pandoc.RawInline(FORMAT, mark) or pandoc.Strong(title)
  blocks:insert(1, pandoc.Para { heading })
  return pandoc.BlockQuote(blocks)
end
