-- MAME's UART has no outside port, so boot.c's is a few unused addresses, joined here to a socket.
local space = manager.machine.devices[":maincpu"].spaces["program"]
local socket = emu.file("rw")
assert(not socket:open("socket.127.0.0.1:" .. os.getenv("DISCWIRE_PORT")))
local input, at, output = "", 1, {}

local function flush()
  if #output > 0 then socket:write(table.concat(output)) end
  output = {}
end

local readers = {
  [0x500000] = function()
    flush()
    if at > #input then input, at = socket:read(4096), 1 end
    return #input - at + 1
  end,
  [0x500002] = function()
    at = at + 1
    return input:byte(at - 1)
  end,
  [0x500006] = function()
    flush()
    return math.floor(emu.osd_ticks() / emu.osd_ticks_per_second() * 100) & 0xffff
  end,
  [0x500008] = function() return 0xd15c end,
}

-- A tap lasts only as long as something refers to it.
taps = {
  space:install_read_tap(0x500000, 0x50000b, "port", function(address) return readers[address] and readers[address]() end),
  space:install_write_tap(0x500000, 0x50000b, "port", function(address, data)
    if address == 0x50000a then manager.machine:exit() else output[#output + 1] = string.char(data & 0xff) end
  end),
}
emu.register_periodic(flush)
