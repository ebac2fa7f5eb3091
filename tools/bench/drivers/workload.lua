-- Errors, coroutines, strings, tables, closures and the collector.

local function errors()
  local caught = 0
  for i = 1, 20000 do
    local ok, problem = pcall(function()
      if i % 3 == 0 then error({ code = i }) end
      return i // (i % 7)
    end)
    if not ok then caught = caught + (type(problem) == "table" and problem.code or 1) end
  end
  return caught
end

local function coroutines()
  local function squares(count)
    return coroutine.wrap(function()
      for i = 1, count do coroutine.yield(i * i) end
    end)
  end
  local total = 0
  for _ = 1, 50 do
    for square in squares(1000) do total = total + square end
  end
  return total, coroutine.resume(coroutine.create(function() error("stop", 0) end))
end

local function strings()
  local parts = {}
  for i = 1, 10000 do
    parts[i] = string.format("%5d|%-6s|%.3f|%x|%q", i, ("ab"):rep(i % 4), i / 7, i, i % 9 .. "\n")
  end
  local text = table.concat(parts, ";")
  local swapped, count = text:gsub("(%d+)%.(%d+)", "%2.%1")
  return #text, count, swapped:sub(-40), string.unpack("<i4d", string.pack("<i4d", -5, 0.1))
end

local function tables()
  local numbers, seed = {}, 1
  for i = 1, 30000 do
    seed = (seed * 1103515245 + 12345) & 0x7fffffff
    numbers[i] = seed >> 8
  end
  table.sort(numbers, function(a, b) return a > b end)
  local function fib(n) return n < 2 and n or fib(n - 1) + fib(n - 2) end
  local area = 0.0
  for i = 1, 200000 do area = area + math.sqrt(1 - (i / 200000) ^ 2) end
  return numbers[1], numbers[15000], fib(26), area
end

local function collector()
  local finalised, weak = 0, setmetatable({}, { __mode = "v" })
  local function tree(depth)
    return depth > 0 and { tree(depth - 1), tree(depth - 1) } or {}
  end
  for i = 1, 200 do
    weak[i] = setmetatable(tree(8), { __gc = function() finalised = finalised + 1 end })
  end
  collectgarbage()
  collectgarbage()
  return finalised, next(weak)
end

for round = 1, _G.rounds do
  collectgarbage(round % 2 == 0 and "generational" or "incremental")
  for _, work in ipairs({ errors, coroutines, strings, tables, collector }) do print(work()) end
end
