-- Writes the pictures that a document carries inside itself into the working folder.
function Image(image)
  local _, content = pandoc.mediabag.lookup(image.src)
  if content then
    local name = "carried-" .. pandoc.utils.sha1(content) .. (image.src:match("%.%w+$") or "")
    local file = assert(io.open(name, "wb"))
    assert(file:write(content))
    assert(file:close())
    image.src = name
    return image
  end
end
