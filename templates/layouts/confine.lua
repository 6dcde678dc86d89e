-- LuaLaTeX runs this before a layout from outside probgen. It limits Lua to the folders that are listed, one on
-- each line, in PROBGEN_READABLE and PROBGEN_WRITABLE. TeX's own limit cannot be used, as it stops the font loader.

-- A layout can replace any global or string method, so the checks use only these copies.
local find, gmatch, gsub, lower, sub = string.find, string.gmatch, string.gsub, string.lower, string.sub
local type, error, currentdir = type, error, lfs.currentdir
local is_windows = os.type == "windows"

local function as_folder(path)
  path = is_windows and lower((gsub(path, "\\", "/"))) or path
  return (gsub(path .. "/", "/+", "/"))
end

local function folders(variable)
  local found = {}
  for path in gmatch(os.getenv(variable), "[^\n]+") do
    found[#found + 1] = as_folder(path)
  end
  return found
end

local readable, writable = folders("PROBGEN_READABLE"), folders("PROBGEN_WRITABLE")

local function is_within(path, roots)
  if type(path) ~= "string" or find(path, "\0", 1, true) then
    return false
  end
  local is_absolute = find(path, "^/") or (is_windows and (find(path, "^\\") or find(path, "^%a:")))
  path = as_folder(is_absolute and path or currentdir() .. "/" .. path)
  for index = 1, #roots do
    local root = roots[index]
    if sub(path, 1, #root) == root and not find(sub(path, #root), "/../", 1, true) then
      -- probgen reads the .fls file to see what TeX itself has opened.
      return roots == readable or not find(lower(path), "%.fls[ .]*/$")
    end
  end
  return false
end

local OUTSIDE = "the file is outside the layout's folder"

local function limit(library, name, roots)
  local original = library and library[name]
  if original then
    library[name] = function(path, ...)
      if is_within(path, roots) then
        return original(path, ...)
      end
      return nil, OUTSIDE
    end
  end
end

local function limit_open(library)
  local original = library.open
  library.open = function(path, mode, ...)
    local only_reads = mode == nil or mode == "r" or mode == "rb"
    if is_within(path, only_reads and readable or writable) then
      return original(path, mode or "r", ...)
    end
    return nil, OUTSIDE
  end
end

-- These raise an error for a file that they cannot open.
local function limit_strictly(library, name, roots)
  local original = library and library[name]
  if original then
    library[name] = function(path, ...)
      if type(path) ~= "userdata" and path ~= nil and not is_within(path, roots) then
        error(OUTSIDE, 2)
      end
      return original(path, ...)
    end
  end
end

limit_open(io)
limit_open(gzip)
limit(_G, "loadfile", readable)
limit(zip, "open", readable)
limit(pdfe, "open", readable)
limit(fontloader, "open", readable)
limit(fontloader, "info", readable)
limit(os, "remove", writable)
limit(lfs, "mkdir", writable)
limit(lfs, "rmdir", writable)
limit(lfs, "touch", writable)
limit(lfs, "chdir", readable)
limit_strictly(_G, "dofile", readable)
limit_strictly(io, "lines", readable)
limit_strictly(io, "input", readable)
limit_strictly(io, "output", writable)
limit_strictly(gzip, "lines", readable)
limit_strictly(lfs, "dir", readable)
if luaharfbuzz then
  limit(luaharfbuzz.Face, "new", readable)
  limit(luaharfbuzz.Blob, "new_from_file", readable)
end

local rename = os.rename
function os.rename(from, to)
  if is_within(from, writable) and is_within(to, writable) then
    return rename(from, to)
  end
  return nil, OUTSIDE
end

local new_metapost, next = mplib.new, next
function mplib.new(given)
  local options = {}
  for key, value in next, given or {} do
    options[key] = value
  end
  local find_file = options.find_file or function(name) return name end
  function options.find_file(name, mode, kind)
    local path = find_file(name, mode, kind)
    return is_within(path, mode == "r" and readable or writable) and path or nil
  end
  return new_metapost(options)
end

-- Packages need none of these, and each could reach a file or one of the original functions.
lfs.link, lfs.lock_dir, lfs.mkdirp, zip.openfile, os.tmpdir, package.loadlib = nil
fontloader.apply_afmfile, fontloader.apply_featurefile = nil
local getinfo = debug.getinfo
for name in next, debug do
  if name ~= "traceback" then
    debug[name] = nil
  end
end
function debug.getinfo(level)
  return getinfo(type(level) == "number" and level + 1 or level, "Sln")
end
